import test from "ava";
import fc from "fast-check";
import { PNG } from "pngjs";
import { ThetaflowError } from "../../../formats/errors.js";
import { decodeImage } from "../../../runtime/core/maps/image.js";
import { assertRefuses } from "../../support/assertions.js";
import { bmpOf, pack, pgmOf, pngOf } from "./support.js";

const shadesOf = async (image) => [...(await decodeImage(image)).shades];
const alphasOf = async (image) => [...(await decodeImage(image)).alphas];
const byte = fc.integer({ min: 0, max: 255 });
const exactly = (length: number, entry) =>
  fc.array(entry, { minLength: length, maxLength: length }) as fc.Arbitrary<never[]>;
const rowsOf = (entry) =>
  fc
    .tuple(fc.integer({ min: 1, max: 11 }), fc.integer({ min: 1, max: 11 }))
    .chain(([w, h]) => exactly(h, exactly(w, entry))) as fc.Arbitrary<number[][]>;

test("text and binary PGMs of either depth, and PPMs, give the same shades", async (t) => {
  const property = fc.asyncProperty(exactly(6, byte), fc.constantFrom("\n", "\r\n"), async (shades: number[], end) => {
    const header = (magic: string, top: number) => Buffer.from([magic, "# 1 comment", "3 2", top, ""].join(end));
    const files = [
      [header("P2", 255), Buffer.from(shades.join(" "))],
      [header("P5", 255), Buffer.from(shades)],
      [header("P5", 65535), Buffer.from(shades.flatMap((shade) => [shade, shade]))],
      [header("P6", 255), Buffer.from(shades.flatMap((shade) => [shade, shade, shade]))],
    ];
    for (const parts of files) t.deepEqual(await shadesOf(Buffer.concat(parts)), shades);
  });
  await fc.assert(property, { seed: 1, examples: [[[10, 13, 32, 35, 9, 10], "\n"]] });
});

test("colour is luma, and deep samples round down", async (t) => {
  t.deepEqual(await shadesOf(Buffer.from("P3 3 1 255  255 0 0  0 255 0  0 0 255")), [76, 149, 29]);
  t.deepEqual(await shadesOf(Buffer.from("P2 3 1 65535  256 257 65534")), [0, 1, 254]);
  t.deepEqual(await shadesOf(Buffer.from("P2 3 1 100  0 50 100")), [0, 127, 255]);
});

test("a PNG with any filter gives the pixels that pngjs was given", async (t) => {
  const property = fc.asyncProperty(rowsOf(exactly(4, byte)), fc.nat(4), async (rows, filterType) => {
    const pixels = { width: rows[0].length, height: rows.length, data: Buffer.from(rows.flat(2)) };
    t.deepEqual(
      await decodeImage(PNG.sync.write(Object.assign(new PNG(), pixels), { filterType })),
      await decodeImage(pixels),
    );
  });
  await fc.assert(property, { seed: 2, numRuns: 40 });
});

test("a PNG of any colour type and depth, interlaced or not, gives its shades", async (t) => {
  const property = fc.asyncProperty(rowsOf(byte), fc.boolean(), async (rows, interlaced) => {
    for (const [type, depths] of [
      [0, [1, 2, 4, 8, 16]],
      [2, [8, 16]],
      [3, [1, 2, 4, 8]],
      [4, [8, 16]],
      [6, [8, 16]],
    ] as const) {
      for (const depth of depths) {
        const top = 2 ** depth - 1;
        const levels = rows.map((row) => row.map((value) => (depth === 16 ? 257 * value : value & top)));
        const pixel = (v: number) => ({ 0: [v], 2: [v, v, v], 3: [top - v], 4: [v, top], 6: [v, v, v, top] })[type];
        const chunks =
          type === 3
            ? { PLTE: Array.from({ length: 3 * top + 3 }, (_, k) => 255 - (255 * Math.floor(k / 3)) / top) }
            : {};
        const file = pngOf(
          levels.map((row) => row.map(pixel)),
          { type, depth, interlaced, chunks },
        );
        t.deepEqual(
          await shadesOf(file),
          levels.flat().map((level) => (255 * level) / top),
        );
      }
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 10 });
});

test("a PNG's alpha comes from a channel, a palette or one clear colour", async (t) => {
  t.deepEqual(
    await alphasOf(
      pngOf(
        [
          [
            [9, 65534],
            [9, 65535],
          ],
        ],
        { type: 4, depth: 16 },
      ),
    ),
    [254, 255],
  );
  t.deepEqual(
    await alphasOf(pngOf([[[0], [1]]], { type: 3, depth: 1, chunks: { PLTE: [0, 0, 0, 9, 9, 9], tRNS: [7] } })),
    [7, 255],
  );
  t.deepEqual(await alphasOf(pngOf([[[2], [3]]], { type: 0, depth: 2, chunks: { tRNS: [0, 3] } })), [255, 0]);
  t.deepEqual(
    await alphasOf(
      pngOf(
        [
          [
            [1, 2, 3],
            [1, 2, 4],
          ],
        ],
        { type: 2, depth: 8, chunks: { tRNS: [0, 1, 0, 2, 0, 3] } },
      ),
    ),
    [0, 255],
  );
});

const greys = (count: number) => Array.from({ length: count }, (_, k) => 0x10101 * (255 - k));

test("a BMP of any depth, either way up, gives its shades", async (t) => {
  const property = fc.asyncProperty(rowsOf(byte), fc.boolean(), async (rows, topDown) => {
    for (const depth of [1, 4, 8, 24, 32]) {
      const count = 2 ** Math.min(8, depth);
      const line = (row: number[]) =>
        depth <= 8
          ? pack(
              row.map((v) => v % count),
              depth,
              4,
            )
          : pack(
              row.flatMap((v) => [255 - v, 255 - v, 255 - v, 0].slice(0, depth / 8)),
              8,
              4,
            );
      const shape = {
        width: rows[0].length,
        height: topDown ? -rows.length : rows.length,
        depth,
        table: depth <= 8 ? greys(count) : [],
      };
      const { shades, alphas } = await decodeImage(bmpOf((topDown ? rows : rows.toReversed()).flatMap(line), shape));
      t.deepEqual([[...shades], alphas], [rows.flat().map((v) => 255 - (v % count)), undefined]);
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 30 });
});

const runs8 = bmpOf([2, 1, 0, 3, 2, 3, 4, 0, 0, 0, 0, 2, 3, 0, 1, 5, 0, 1], {
  width: 5,
  height: 2,
  depth: 8,
  compression: 1,
  table: greys(6),
});
const masked = bmpOf([255, 0, 0, 255, 9, 255, 0, 0], {
  width: 2,
  height: 1,
  depth: 32,
  compression: 6,
  table: [0xff000000, 0xff0000, 0xff00, 0xff],
});

test("a BMP may have runs, masks and alpha", async (t) => {
  t.deepEqual(await shadesOf(runs8), [255, 255, 255, 250, 255, 254, 254, 253, 252, 251]);
  const runs4 = bmpOf([3, 0x12, 0, 3, 0x34, 0x50, 0, 1], {
    width: 6,
    height: 1,
    depth: 4,
    compression: 2,
    table: greys(6),
  });
  t.deepEqual(await shadesOf(runs4), [254, 253, 254, 252, 251, 250]);
  t.deepEqual(
    [await shadesOf(masked), await alphasOf(masked)],
    [
      [76, 29],
      [255, 9],
    ],
  );
  t.deepEqual(await shadesOf(bmpOf([0xff, 0x7f, 0, 0], { width: 2, height: 1, depth: 16 })), [247, 0]);
});

const smallPng = pngOf([[[1], [2]]], { type: 0, depth: 8 });

test("too many pixels are refused from the header", async (t) => {
  const files = [
    Buffer.from("P5 60000 60000 255\n"),
    pngOf([[[0]]], { type: 0, depth: 8, size: [60000, 60000] }),
    bmpOf([], { width: 60000, height: -60000, depth: 24 }),
    { width: 60000, height: 60000, data: [] },
  ];
  for (const file of files) await assertRefuses(t, () => decodeImage(file), "over-limit", /not 60000 by 60000/);
});

test("a file that is no image, or a damaged one, is named as such", async (t) => {
  const refuses = (file, message) =>
    assertRefuses(t, () => decodeImage(Buffer.from(file, "latin1")), "bad-map", message);
  await refuses("", /is empty/);
  await refuses("\xff\xd8\xff\xe0", /a JPEG/);
  await refuses("version https://git-lfs.github.com/spec/v1", /git lfs pull/);
  await refuses("P5 0 4 255\n", /no pixels/);
  await refuses(smallPng.with(42, 0), /checksum of IDAT/);
  await refuses(pngOf([[[1]]], { type: 0, depth: 8, size: [1, 2] }), /too few pixels/);
  await refuses(bmpOf([1, 2, 3], { width: 2, height: 1, depth: 24 }), /3 of 6 bytes/);
  await refuses(bmpOf([7], { width: 1, height: 1, depth: 8, table: greys(2) }), /no colour 7/);
});

test("a file cut or changed anywhere gives an image or a ThetaflowError", async (t) => {
  const files = fc.constantFrom(pgmOf(1, 2, 3), smallPng, runs8, masked);
  const property = fc.asyncProperty(
    files,
    fc.nat(),
    fc.option(fc.constantFrom(0, 1, 2, 12, 255)),
    async (file, place, value) => {
      const at = place % file.length;
      const result = await decodeImage(value === null ? file.subarray(0, at) : file.with(at, value)).catch(
        (error) => error,
      );
      t.true(
        result instanceof ThetaflowError || result.shades?.length === result.width * result.height,
        String(result),
      );
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 300 });
});
