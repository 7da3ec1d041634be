// The user's files are read in the browser, and sent nowhere.

/** By their paths within what was dropped, with `/` between folders. */
export type Files = ReadonlyMap<string, File>;

/** A robot's package has a few hundred. More than this is some other folder, dropped by mistake. */
const MOST_FILES = 5000;

export async function bytesOf(source: URL | Blob): Promise<Uint8Array> {
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  const response = await fetch(source);
  if (!response.ok) throw new Error(`The server answered ${response.status} for ${source.href}.`);
  return new Uint8Array(await response.arrayBuffer());
}

async function addFolder(folder: FileSystemDirectoryEntry, files: Map<string, File>): Promise<void> {
  const reader = folder.createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    for (const entry of batch.filter(({ name }) => !name.startsWith("."))) {
      if (entry.isDirectory) await addFolder(entry as FileSystemDirectoryEntry, files);
      else
        files.set(
          entry.fullPath.slice(1),
          await new Promise((...settle) => (entry as FileSystemFileEntry).file(...settle)),
        );
      if (files.size > MOST_FILES) throw new Error(`It holds over ${MOST_FILES} files: drop only the robot's folder.`);
    }
  }
}

/** A drop's `items` tell which of its files are folders. Call it during the event, since they are gone afterwards. */
export async function filesOf(given: readonly File[], items: Iterable<DataTransferItem> = []): Promise<Files> {
  const files = new Map(given.map((file) => [file.name, file]));
  for (const entry of Array.from(items, (item) => item.webkitGetAsEntry())) {
    if (!entry?.isDirectory) continue;
    files.delete(entry.name);
    await addFolder(entry as FileSystemDirectoryEntry, files);
  }
  return files;
}
