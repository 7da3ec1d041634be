import { Unpackr } from "msgpackr/unpack";
import { scan } from "./scan.js";

/** Decodes plain data. Byte strings are copies, so the caller may reuse `bytes`. */
export function unpack(bytes: Uint8Array): unknown {
  scan(bytes);
  // A view of its own, since msgpackr hangs a property on what it is given, and would return a Buffer for a Buffer.
  const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  return new Unpackr({ useRecords: false, copyBuffers: true, int64AsType: "number" }).unpack(view);
}
