/** As much of a standard stream as the commands use. */
export interface Stream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** Results go to `stdout`, and progress, notices and errors to `stderr`. */
export interface Terminal {
  readonly stdout: Stream;
  readonly stderr: Stream;
}

/** Control characters, and the marks that reorder a line. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a file, made safe for one line of a terminal, which would otherwise obey its escape sequences. */
export const printable = (text: string): string => text.replace(UNSAFE, "");

export function writeLines(stream: Stream, lines: readonly string[]): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** JSON that is as safe to print as `printable` text, and loses nothing. A number that is not finite becomes null. */
export function toJson(value: unknown): string {
  const escape = (mark: string): string =>
    mark === "\n" ? mark : `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, undefined, 2).replace(UNSAFE, escape)}\n`;
}

/** Lines up the columns of some rows. */
export function aligned(rows: readonly (readonly string[])[], indent = ""): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => (column < row.length - 1 ? row[column].length : 0)));
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(width(column))).join("  ")).trimEnd());
}

export const formatBytes = (bytes: number): string =>
  bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** As a clock shows it: 4:07, or 1:04:07. */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const twoDigits = (part: number): string => String(Math.floor(part) % 60).padStart(2, "0");
  const lead = whole < 3600 ? Math.floor(whole / 60) : `${Math.floor(whole / 3600)}:${twoDigits(whole / 60)}`;
  return `${lead}:${twoDigits(whole)}`;
}
