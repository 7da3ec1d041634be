// Reads STL, OBJ and COLLADA meshes, each as the corners of its triangles: [triangle][corner][3].
import { within } from "../../../runtime/core/files/text.js";
import { shown } from "../../core/files/validate.js";
import { fan, parseCollada } from "./collada.js";
import { badArm, textOf } from "./faults.js";
import type { Locator } from "./files.js";

/** The bytes of a binary file's header and count, and of each facet: a normal, three corners and two spare bytes. */
const [HEADER, FACET] = [84, 50];

function textCorners(text: string): Float64Array {
  if (!/^\s*endsolid/im.test(text)) throw badArm('this STL file is cut short: it has no "endsolid"');
  const corners = Array.from(text.matchAll(/^\s*vertex\s+(\S+)\s+(\S+)\s+(\S+)/gim), (match) =>
    match.slice(1).map(Number),
  );
  return Float64Array.from(corners.flat());
}

/** A binary file may begin with "solid" too, so its size decides. */
export function parseStl(bytes: Uint8Array): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const facets = bytes.length >= HEADER ? view.getUint32(HEADER - 4, true) : Infinity;
  if (bytes.length >= HEADER + FACET * facets) {
    const at = (n: number): number => HEADER + FACET * Math.floor(n / 9) + 12 + 4 * (n % 9);
    return new Float64Array(9 * facets).map((_, n) => view.getFloat32(at(n), true));
  }
  const head = String.fromCharCode(...bytes.subarray(0, 1024).filter((byte) => byte > 0 && byte < 0x80));
  if (!/^\W*solid.*\sfacet/is.test(head)) throw badArm("this is not an STL file, or it is cut short");
  return textCorners(textOf(bytes));
}

/** Only `v` and `f` matter. A face counts its vertices from 1, or back from the last so far. */
export function parseObj(bytes: Uint8Array): Float64Array {
  const [vertices, corners] = [[] as number[][], [] as number[]];
  for (const line of textOf(bytes).replaceAll("\\\n", " ").split("\n")) {
    const [keyword, ...words] = line.replace(/#.*/, "").trim().split(/\s+/);
    if (keyword === "v") vertices.push([0, 1, 2].map((k) => Number(words[k])));
    if (keyword !== "f") continue;
    for (const word of fan(words)) {
      const index = Number(word.split("/")[0]);
      const vertex = vertices[index < 0 ? vertices.length + index : index - 1];
      if (!vertex) throw badArm(`a face names the vertex ${shown(word)}, and only ${vertices.length} come before it`);
      corners.push(...vertex);
    }
  }
  return Float64Array.from(corners);
}

const parsers: Readonly<Record<string, (bytes: Uint8Array) => Float64Array | Promise<Float64Array>>> = {
  stl: parseStl,
  obj: parseObj,
  dae: parseCollada,
};

export async function readMesh(filename: string, locator: Locator): Promise<Float64Array> {
  const extension = filename.slice(filename.lastIndexOf(".") + 1).toLowerCase();
  if (!Object.hasOwn(parsers, extension)) {
    const remedy = 'convert it, as with "assimp export IN OUT.stl", or use boxes and cylinders in <collision>';
    throw badArm(`the mesh ${filename} is not STL, OBJ or COLLADA: ${remedy}`);
  }
  const { path, bytes } = await locator.locate(filename, "mesh");
  return within(path, async () => {
    const corners = await parsers[extension](bytes);
    if (corners.length > 0 && corners.length % 9 === 0 && corners.every(Number.isFinite)) return corners;
    throw badArm("this mesh must hold triangles, each with three corners of finite numbers");
  });
}
