// Reading text that people write, in whatever encoding their editor chose. Problem files are read with it too.
import { type ErrorCode, importPeer, messageOf, ThetaflowError } from "../../../formats/errors.js";

/** Runs `work`, and puts the name of a file or field before the message of any fault that it finds there. */
export async function within<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ThetaflowError) || error.code === "missing-dependency") throw error;
    throw new ThetaflowError(error.code, `${name}: ${error.message}`, { cause: error.cause });
  }
}

/** As in the YAML specification: by the byte-order mark, or else by the zero bytes of a first character in ASCII. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return "utf-8";
}

/** A file's text with no byte-order mark and with Unix line ends. A fault has the given code. */
export function decodeText(source: Uint8Array | string, code: ErrorCode): string {
  const text = typeof source === "string" ? source : new TextDecoder(encodingOf(source)).decode(source);
  if (text.includes("\0")) throw new ThetaflowError(code, "this is not text in UTF-8 or UTF-16");
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (end) => (end.endsWith("\n") ? "\n" : "\n".repeat(end.length)));
}

/** In the "failsafe" schema every scalar is a string. The parser is large, so it loads on first use. */
export async function parseYaml(text: string, code: ErrorCode, schema: "core" | "failsafe" = "core"): Promise<unknown> {
  const yaml = await importPeer("yaml", () => import("yaml"));
  try {
    return yaml.parse(text, { schema, merge: true, logLevel: "error" });
  } catch (cause) {
    const reason = messageOf(cause).split("\n")[0].replace(/:$/, "");
    throw new ThetaflowError(code, `this is not valid YAML: ${reason}`, { cause });
  }
}
