// CDR, the wire format of ROS 2. rclnodejs is slow to convert messages, so the node takes and gives it their bytes.
import { definitions } from "./definitions.js";
import type { Messages, PublishedType, StreamedType } from "./messages.js";

/** The bytes that name the encoding. Alignment is counted from their end. */
const PREAMBLE = 4;
const [BIG_ENDIAN, LITTLE_ENDIAN] = [0, 1];

/** A place in a message. */
class Cursor {
  offset = PREAMBLE;
  readonly view: DataView;

  constructor(
    readonly bytes: Buffer,
    readonly isLittle = true,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Passes `count` aligned entries of `size` bytes, and returns where they begin. */
  pass(size: number, count = 1): number {
    const start = this.offset + ((PREAMBLE - this.offset) & (size - 1));
    this.offset = start + size * count;
    if (this.offset > this.bytes.length) throw new RangeError("the message ends too soon");
    return start;
  }
}

interface Codec<Value = unknown> {
  read(from: Cursor): Value;
  write(to: Cursor, value: Value): void;
  /** No fewer bytes than `write` needs. */
  room(value: Value): number;
}

function numberCodec(name: "Int32" | "Uint32" | "Float32" | "Float64", size: number): Codec<number> {
  const [get, set] = [DataView.prototype[`get${name}`], DataView.prototype[`set${name}`]];
  return {
    read: (from) => get.call(from.view, from.pass(size), from.isLittle),
    write: (to, value) => set.call(to.view, to.pass(size), value, to.isLittle),
    room: () => 2 * size,
  };
}

const [uint32, float32] = [numberCodec("Uint32", 4), numberCodec("Float32", 4)];

/** Its length counts the zero that ends it. */
const string: Codec<string> = {
  read: (from) => from.bytes.toString("utf8", from.pass(1, uint32.read(from)), from.offset - 1),
  write(to, text) {
    const length = Buffer.byteLength(text) + 1;
    uint32.write(to, length);
    to.bytes.write(text, to.pass(1, length));
  },
  room: (text) => 8 + Buffer.byteLength(text),
};

/** Without a fixed length, the list's own comes first. */
const listCodec = (entry: Codec, fixed?: number): Codec<unknown[]> => ({
  read(from) {
    const list = [];
    for (let left = fixed ?? uint32.read(from); left > 0; left--) list.push(entry.read(from));
    return list;
  },
  write(to, list) {
    if (fixed === undefined) uint32.write(to, list.length);
    for (const value of list) entry.write(to, value);
  },
  room: (list) => list.reduce((sum: number, value) => sum + entry.room(value), 8),
});

/** A laser's ranges run to thousands, so they skip the general loop. */
const ranges: Codec = {
  ...listCodec(float32),
  read(from) {
    const length = uint32.read(from);
    const [start, list] = [from.pass(4, length), new Float32Array(length)];
    for (let k = 0; k < length; k++) list[k] = from.view.getFloat32(start + 4 * k, from.isLittle);
    return list;
  },
};

function recordCodec(lines: readonly string[]): Codec<Record<string, unknown>> {
  const fields = lines.map((line) => line.split(" ")).map(([type, name]) => ({ name, codec: codecOf(type) }));
  return {
    read(from) {
      const record: Record<string, unknown> = {};
      for (const { name, codec } of fields) record[name] = codec.read(from);
      return record;
    },
    write: (to, record) => fields.forEach(({ name, codec }) => codec.write(to, record[name])),
    room: (record) => fields.reduce((sum, { name, codec }) => sum + codec.room(record[name]), 0),
  };
}

const codecs: Record<string, Codec> = {
  int32: numberCodec("Int32", 4),
  uint32,
  float32,
  "float32[]": ranges,
  float64: numberCodec("Float64", 8),
  string,
};

function codecOf(type: string): Codec {
  if (codecs[type]) return codecs[type];
  const [, entry, length] = /^(.*)\[(\d*)\]$/.exec(type) ?? [];
  return (codecs[type] = entry
    ? listCodec(codecOf(entry), Number(length) || undefined)
    : recordCodec(definitions[type]));
}

/** It throws if the bytes do not hold such a message. */
export function decode<Type extends StreamedType>(type: Type, bytes: Buffer): Messages[Type] {
  const encoding = bytes.readUInt16BE(0);
  if (encoding !== BIG_ENDIAN && encoding !== LITTLE_ENDIAN) throw new RangeError("the message is not in plain CDR");
  return codecOf(type).read(new Cursor(bytes, encoding === LITTLE_ENDIAN)) as Messages[Type];
}

export function encode<Type extends PublishedType>(type: Type, message: Messages[Type]): Buffer {
  const codec = codecOf(type);
  const to = new Cursor(Buffer.alloc(2 * PREAMBLE + codec.room(message)));
  to.bytes.writeUInt16BE(LITTLE_ENDIAN);
  codec.write(to, message);
  // DDS sends whole words.
  return to.bytes.subarray(0, to.pass(4, 0));
}
