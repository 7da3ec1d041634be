// As much of the protobuf wire format as ONNX needs.
import { joinBytes } from "../floats.js";
import { checkLimit, limits } from "../limits.js";
import { refuseModel } from "./graph.js";

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Uint8Array.of(...bytes, Number(rest));
}

/** One encoded field. A list of fields is a nested message. */
export function field(number: number, value: number | string | Uint8Array | Uint8Array[]): Uint8Array {
  if (typeof value === "number") return joinBytes([varint(number * 8 + VARINT), varint(value)]);
  const parts = Array.isArray(value) ? value : [typeof value === "string" ? new TextEncoder().encode(value) : value];
  const length = parts.reduce((total, part) => total + part.length, 0);
  return joinBytes([varint(number * 8 + DELIMITED), varint(length), ...parts]);
}

class Cursor {
  #at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.#at >= this.bytes.length;
  }

  take(length: number): Uint8Array {
    if (!(length >= 0 && length <= this.bytes.length - this.#at)) refuseModel("a protobuf field runs past its end");
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  varint(): number {
    if (this.bytes[this.#at] < 128) return this.bytes[this.#at++];
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const [byte] = this.take(1);
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return Number(BigInt.asIntN(64, value));
    }
    return refuseModel("a protobuf integer is longer than 10 bytes");
  }
}

const utf8 = /* @__PURE__ */ new TextDecoder();

/** A message, split into fields that are views of its bytes. Absent fields read as zero or empty, as in protobuf. */
export class Message {
  readonly #fields: { readonly number: number; readonly value: number | Uint8Array }[] = [];

  constructor(bytes: Uint8Array) {
    const cursor = new Cursor(bytes);
    while (!cursor.done) {
      const key = cursor.varint();
      const [number, wire] = [Math.floor(key / 8), key % 8];
      if (wire === VARINT) this.#fields.push({ number, value: cursor.varint() });
      else if (wire === DELIMITED) this.#fields.push({ number, value: cursor.take(cursor.varint()) });
      else if (wire === FIXED_32 || wire === FIXED_64) cursor.take(wire === FIXED_32 ? 4 : 8);
      else refuseModel("it is not protobuf");
      checkLimit("fields", this.#fields.length, "The number of fields in an ONNX message");
    }
  }

  #all(number: number): (number | Uint8Array)[] {
    return this.#fields.filter((entry) => entry.number === number).map((entry) => entry.value);
  }

  /** A repeated field of strings, bytes or messages, still encoded. */
  list(number: number): Uint8Array[] {
    return this.#all(number).filter((value) => typeof value !== "number");
  }

  bytes(number: number): Uint8Array {
    return this.list(number).at(-1) ?? new Uint8Array();
  }

  message(number: number): Message {
    return new Message(this.bytes(number));
  }

  strings(number: number): string[] {
    return this.list(number).map((bytes) => utf8.decode(bytes));
  }

  string(number: number): string {
    return utf8.decode(this.bytes(number));
  }

  /** A repeated field of integers, packed or not. Every one that we read has at most an entry for each axis. */
  integers(number: number): number[] {
    const integers: number[] = [];
    for (const value of this.#all(number)) {
      if (typeof value === "number") integers.push(value);
      else
        for (const run = new Cursor(value); !run.done && integers.length <= limits.rank;) integers.push(run.varint());
    }
    checkLimit("rank", integers.length, "The number of axes of a tensor");
    return integers;
  }

  integer(number: number): number {
    return this.integers(number).at(-1) ?? 0;
  }
}
