import type { ArmJoint, ArmSpec, Pair, Pose, Rod, Shape, Sphere } from "../arm.js";
import type { AnsatzSpec, Equation } from "../bundle.js";
import type { Entry } from "./entry.js";
import { integerIn, numberRule, positiveFinite } from "../rules.js";
import { readBox } from "./equation.js";

/** The most that an arm may have of each. They bound the work of a tick. */
export const armLimits = { joints: 12, spheres: 256, shapes: 128 } as const;

function readList(entry: Entry, most: number): Entry[] {
  const list = entry.list();
  return list.length <= most ? list : entry.refuse(`a list of at most ${most}`);
}

function readUnit(entry: Entry, size: number): number[] {
  const vector = entry.numbers(size);
  const length = Math.hypot(...vector);
  return Math.abs(length - 1) < 1e-9 ? vector : entry.refuse("of length 1", `of length ${length}`);
}

const readPose = (entry: Entry): Pose => ({
  position: entry.get("position").numbers(3),
  orientation: readUnit(entry.get("orientation"), 4),
});

const readSphere = (entry: Entry): Sphere => ({
  centre: entry.get("centre").numbers(3),
  radius: entry.get("radius").number(positiveFinite),
});

function readRod(entry: Entry): Rod {
  const [from, to] = [entry.get("from").numbers(3), entry.get("to").numbers(3)];
  if (from.every((end, k) => end === to[k])) entry.get("to").refuse("apart from `from`", "not");
  return { from, to, radius: entry.get("radius").number(positiveFinite) };
}

const shapeReaders: { readonly [Kind in Shape["kind"]]: (entry: Entry) => Extract<Shape, { kind: Kind }> } = {
  plane: (entry) => ({ kind: "plane", point: entry.get("point").numbers(3), normal: readUnit(entry.get("normal"), 3) }),
  box: (entry) => ({
    kind: "box",
    centre: entry.get("centre").numbers(3),
    size: entry.get("size").numbers(3, positiveFinite),
    orientation: readUnit(entry.get("orientation"), 4),
  }),
  sphere: (entry) => ({ kind: "sphere", ...readSphere(entry) }),
  cylinder: (entry) => ({ kind: "cylinder", ...readRod(entry) }),
  capsule: (entry) => ({ kind: "capsule", ...readRod(entry) }),
};

function readJoint(entry: Entry): ArmJoint {
  const low = entry.get("low").number();
  return {
    name: entry.get("name").string(),
    kind: entry.get("kind").choice({ revolute: true, prismatic: true }),
    origin: readPose(entry.get("origin")),
    axis: readUnit(entry.get("axis"), 3),
    low,
    high: entry.get("high").number(numberRule(`finite and above ${low}`, (high) => high > low && high < Infinity)),
    rate: entry.get("rate").number(positiveFinite),
  };
}

/** Indices into two lists of these lengths. */
const readPairs = (entry: Entry, firsts: number, seconds: number): Pair[] =>
  readList(entry, firsts * seconds).map((pair) => {
    const [first, second] = pair.list(2);
    return [first.number(integerIn(0, firsts - 1)), second.number(integerIn(0, seconds - 1))];
  });

/** The `arm` of a bundle, whose operator must be a soft-min ansatz over its joints. */
export function readArm(entry: Entry, { domain }: Equation, ansatz: AnsatzSpec): ArmSpec {
  if (ansatz.kind !== "soft-min") entry.refuse("beside a soft-min ansatz", `beside ${ansatz.kind}`);
  readList(entry.get("joints"), armLimits.joints);
  const joints = entry.get("joints").list(domain.low.length).map(readJoint);
  const links = entry.get("links").list(joints.length + 1);
  const spheres = readList(entry.get("spheres"), armLimits.spheres).map((sphere) => ({
    link: sphere.get("link").number(integerIn(0, joints.length)),
    ...readSphere(sphere),
  }));
  const shapes = readList(entry.get("cell"), armLimits.shapes);
  const selfPairs = readPairs(entry.get("selfPairs"), spheres.length, spheres.length);
  if (selfPairs.some(([first, second]) => spheres[first].link >= spheres[second].link)) {
    entry.get("selfPairs").refuse("pairs whose second sphere is on a later link", "not");
  }
  return {
    period: entry.get("period").number(positiveFinite),
    acceleration: entry.get("acceleration").number(positiveFinite),
    margin: entry.get("margin").number(positiveFinite),
    links: links.map((link) => link.string()),
    joints,
    tool: readPose(entry.get("tool")),
    spheres,
    cell: shapes.map((shape) => shapeReaders[shape.get("kind").choice(shapeReaders)](shape)),
    cellPairs: readPairs(entry.get("cellPairs"), spheres.length, shapes.length),
    selfPairs,
    workspace: readList(entry.get("workspace"), armLimits.shapes).map((box) => readBox(box, 3)),
  };
}

/** The oldest version of the format that can hold the bundle. */
export const armVersion = (): number => 2;
