import { crc32 as zlibCrc32 } from "node:zlib";
import test from "ava";
import fc from "fast-check";
import { unpack } from "msgpackr";
import { seal, unseal } from "../../formats/container.js";
import { crc32 } from "../../formats/crc32.js";
import { bytesToFloats, floatsToBytes } from "../../formats/floats.js";
import { decodeBundle, encodeBundle, limits } from "../../formats/index.js";
import { samples } from "./samples.js";

const file = encodeBundle(samples.corrected);
const seeded = { seed: 1 };

function codeOf(bytes) {
  try {
    decodeBundle(bytes);
    return "accepted";
  } catch (error) {
    return error.code ?? error;
  }
}

/** The envelope as docs/reference/bundle-format.md gives it, around any bytes. It shares no code with `seal`. */
function envelope(payload, { version = 1, length = payload.length } = {}) {
  const word = (value) => Buffer.from(`ce${value.toString(16).padStart(8, "0")}`, "hex");
  const checked = (...parts) => Buffer.concat([...parts, word(zlibCrc32(Buffer.concat(parts)))]);
  const header = checked(Buffer.from([0x96, 0xb0]), Buffer.from("thetaflow bundle"), word(version), word(length));
  return checked(header, Buffer.from(payload));
}

test("the checksum is zlib's CRC-32", (t) => {
  t.is(crc32(Buffer.from("123456789")), 0xcbf43926);
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1 }), (bytes) => crc32(bytes) === zlibCrc32(bytes)),
    seeded,
  );
});

test("a file is the documented envelope, and plain msgpack to any decoder", (t) => {
  t.deepEqual(Buffer.from(seal("bundle", 3, [1, true])), envelope([0x92, 1, 0xc3], { version: 3 }));
  const [signature, version, length, , payload] = unpack(Buffer.from(file));
  t.deepEqual([signature, version, length, payload.name], ["thetaflow bundle", 1, file.length - 38, "sample θ"]);
});

test("any plain data comes back as it went in", (t) => {
  const key = fc.string().filter((name) => name !== "__proto__");
  const number = fc.oneof(fc.double(), fc.maxSafeInteger()).filter((value) => !Object.is(value, -0));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        fc.constant(null),
        fc.boolean(),
        number,
        fc.string({ unit: "grapheme", size: "medium" }),
        fc.uint8Array(),
      ),
      fc.array(tie("value"), { maxLength: 20 }),
      fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    ),
  }));
  const comesBack = (payload) =>
    t.deepEqual(unseal("checkpoint", 2, seal("checkpoint", 2, payload)), { version: 2, payload });
  fc.assert(
    fc.property(value, (payload) => void comesBack(payload)),
    seeded,
  );
  comesBack({ list: Array(70_000).fill(1), text: "x".repeat(70_000), bytes: new Uint8Array(70_000) });
});

test("undefined properties are left out", (t) => {
  t.deepEqual(unseal("checkpoint", 1, seal("checkpoint", 1, { a: 1, b: undefined })).payload, { a: 1 });
});

test("every prefix is truncated", (t) => {
  t.deepEqual(new Set(Array.from(file, (_, length) => codeOf(file.subarray(0, length)))), new Set(["truncated-file"]));
});

test("every flipped bit is corruption", (t) => {
  const codes = new Set();
  for (let bit = 0; bit < 8 * file.length; bit++)
    codes.add(codeOf(file.with(bit >> 3, file[bit >> 3] ^ (1 << (bit % 8)))));
  t.deepEqual(codes, new Set(["corrupted-file"]));
});

test("bytes after the end are corruption", (t) => {
  t.is(codeOf(Uint8Array.of(...file, 10)), "corrupted-file");
});

test("a newer file says so, whatever follows its header", (t) => {
  t.throws(() => decodeBundle(envelope([0xc1], { version: 4 })), { code: "newer-file", message: /format 4.*upgrade/ });
});

for (const [bytes, message] of [
  [seal("checkpoint", 1, {}), /training checkpoint/],
  [Buffer.from("<!doctype html><title>404</title>"), /HTML page/],
  [Buffer.from("version https://git-lfs.github.com/spec/v1\n"), /git lfs pull/],
  [Buffer.from("name: free2\n"), /problem file/],
  [samples.exact.field.onnx, /not a thetaflow bundle$/],
]) {
  test(`a foreign file is told apart: ${message.source}`, (t) => {
    t.throws(() => decodeBundle(bytes), { code: "foreign-file", message });
  });
}

test("a bundle given as a checkpoint says so", (t) => {
  t.throws(() => unseal("checkpoint", 1, file), {
    code: "foreign-file",
    message: /checkpoint: it looks like a bundle/,
  });
});

test("what is not bytes is refused", (t) => {
  for (const wrong of [undefined, "free2.msgpack", file.buffer, new Float32Array(9)]) t.is(codeOf(wrong), "bad-input");
});

test("limits are held from what a file claims, before it is decoded", (t) => {
  const refused = (bytes, message) => t.throws(() => decodeBundle(bytes), { code: "over-limit", message });
  const nested = (depth) => envelope([...Array(depth).fill(0x91), 0]);
  refused(envelope([0], { length: limits.bundleBytes }), /size of a bundle/);
  refused(envelope([0xdd, 0xff, 0xff, 0xff, 0xff]), /number of values/);
  refused(nested(limits.depth + 1), /nesting/);
  refused(nested(100_000), /nesting/);
  t.notThrows(() => unseal("bundle", 1, nested(limits.depth)));
});

test("extensions, other keys than strings and loose ends are refused, even under a good checksum", (t) => {
  const refused = (payload, message) =>
    t.throws(() => decodeBundle(envelope(payload)), { code: "corrupted-file", message });
  for (const tag of [0xc1, 0xc7, 0xc8, 0xc9, 0xd4, 0xd5, 0xd6, 0xd7, 0xd8])
    refused([tag, 0x72, 0x40, 0x90], /extension/);
  refused([0x81, 1, 1], /key/);
  refused([0xc6, 0xff, 0xff, 0xff, 0xff], /ends inside/);
  refused([0x92, 1], /ends inside/);
  refused([1, 1], /goes on/);
});

test("a payload damaged before it was sealed gives a bundle or a ThetaflowError", (t) => {
  const payload = file.subarray(33, -5);
  const edits = fc.array(fc.record({ at: fc.nat(payload.length - 1), byte: fc.nat(255) }), {
    minLength: 1,
    maxLength: 3,
  });
  const codes = new Set();
  for (const edit of fc.sample(edits, { ...seeded, numRuns: 3000, unbiased: true })) {
    codes.add(codeOf(envelope(edit.reduce((bytes, { at, byte }) => bytes.with(at, byte), payload))));
  }
  t.deepEqual([...codes].sort(), ["accepted", "bad-bundle", "bad-model", "corrupted-file", "over-limit"]);
});

test("seal refuses what could not be read back", (t) => {
  t.throws(() => seal("checkpoint", 1, { when: new Date(0) }), { message: /extension/ });
});

test("a bundle is read from any offset of a Buffer, which is neither changed nor kept", (t) => {
  const bytes = Buffer.concat([Buffer.alloc(3), file]).subarray(3);
  const bundle = decodeBundle(bytes);
  t.false("dataView" in bytes);
  bytes.fill(0);
  t.deepEqual(bundle, samples.corrected);
});

test("floats are little-endian, and survive being unaligned", (t) => {
  t.deepEqual(floatsToBytes(Float32Array.of(9, 1).subarray(1)), Uint8Array.of(0, 0, 0x80, 0x3f));
  t.deepEqual(bytesToFloats(Buffer.from([7, 0, 0, 0x80, 0x3f]).subarray(1)), Float32Array.of(1));
  t.throws(() => bytesToFloats(new Uint8Array(5)), { code: "corrupted-file" });
});
