// Small URDFs, written as text.
import { loadProblem } from "../../trainer/index.js";
import { folderWith } from "../support/folder.js";

export const LIMIT = '<limit lower="-1" upper="1" velocity="2" effort="1"/>';
export const ball = (xyz = "0.3 0 0") =>
  `<collision><origin xyz="${xyz}"/><geometry><sphere radius="0.02"/></geometry></collision>`;
export const link = (name, inner = ball()) => `<link name="${name}">${inner}</link>`;
export const joint = (name, type, parent, child, inner = LIMIT) =>
  `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/>${inner}</joint>`;
export const robot = (...parts) => `<?xml version="1.0"?>\n<robot name="r">\n${parts.join("\n")}\n</robot>`;
export const simple = (inner = LIMIT, type = "revolute", shape = ball()) =>
  robot(link("base", ""), link("tip", shape), joint("j", type, "base", "tip", inner));
export const withMesh = (filename) =>
  simple(
    LIMIT,
    "revolute",
    `<collision><geometry><mesh filename="${filename}" scale="0.001 0.001 0.001"/></geometry></collision>`,
  );

export async function armOf(t, urdf, keys = {}, files = {}) {
  const path = folderWith(t, { "r.urdf": urdf, ...files });
  return (await loadProblem({ arm: { urdf: path("r.urdf"), tool: "tip", period: 0.01, ...keys } })).arm;
}
