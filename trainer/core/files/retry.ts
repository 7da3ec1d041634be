import { setTimeout as sleep } from "node:timers/promises";

/** What Windows answers while a virus scanner or an indexer has a file open. */
const TRANSIENT = ["EPERM", "EACCES", "EBUSY"];
/** In milliseconds: 2.5 s in all. */
const PAUSES = [10, 20, 40, 80, 160, 320, 640, 1280];

export const codeOf = (error: unknown): string => String((error as NodeJS.ErrnoException | undefined)?.code);

/** Renames or deletes a file, and tries again while another program may be holding it. */
export async function retryWhileBusy(change: () => Promise<void>): Promise<void> {
  for (const pause of PAUSES) {
    try {
      return await change();
    } catch (error) {
      if (!TRANSIENT.includes(codeOf(error))) throw error;
      await sleep(pause);
    }
  }
  return change();
}
