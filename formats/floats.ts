// Floats are stored as little-endian bytes. That is taken to be the host's order, as it is on x86, ARM and RISC-V.
import { ThetaflowError } from "./errors.js";

/** A copy of the floats' bytes. */
export function floatsToBytes(floats: Float32Array | Float64Array): Uint8Array {
  return new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength).slice();
}

/** The float32 values in `bytes`. They are copied, since bytes inside a file come unaligned. */
export function bytesToFloats(bytes: Uint8Array): Float32Array {
  if (bytes.length % 4 !== 0) {
    throw new ThetaflowError("corrupted-file", `float32 data must be a multiple of 4 bytes long, not ${bytes.length}`);
  }
  return new Float32Array(new Uint8Array(bytes).buffer);
}

/** The parts, end to end. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
