import type { ArmJoint, ArmSpec, LinkSphere, Pair, Pose, Rod, Shape, Sphere } from "../arm.js";
import type { ControlEquation } from "../bundle.js";
import { type ArmBundle, hasModel } from "../kinds.js";
import { integerIn, numberRule, positiveFinite } from "../rules.js";
import type { Entry } from "./entry.js";
import { readBox } from "./equation.js";

/** The most that an arm may have of each. They bound the work of a tick. */
export const armLimits = { joints: 12, spheres: 256, shapes: 128, details: 2 ** 15 } as const;

/** The key with its value, or nothing where the entry lacks it. */
function optional<Key extends string, Value>(
  entry: Entry,
  key: Key,
  read: (entry: Entry) => Value,
): Partial<Record<Key, Value>> {
  return entry.get(key).value === undefined ? {} : ({ [key]: read(entry.get(key)) } as Record<Key, Value>);
}

const readText = (entry: Entry): string => entry.string();
const readPositive = (entry: Entry): number => entry.number(positiveFinite);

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
  const high = entry.get("high").number(numberRule(`finite and above ${low}`, (edge) => edge > low && edge < Infinity));
  const readStops = (stops: Entry): ArmJoint["stops"] => ({
    low: stops.get("low").number(numberRule(`finite and at most ${low}`, (edge) => edge <= low && edge > -Infinity)),
    high: stops
      .get("high")
      .number(numberRule(`finite and at least ${high}`, (edge) => edge >= high && edge < Infinity)),
  });
  return {
    name: entry.get("name").string(),
    kind: entry.get("kind").choice({ revolute: true, prismatic: true }),
    origin: readPose(entry.get("origin")),
    axis: readUnit(entry.get("axis"), 3),
    low,
    high,
    ...optional(entry, "stops", readStops),
    rate: entry.get("rate").number(positiveFinite),
    ...optional(entry, "acceleration", readPositive),
    ...optional(entry, "jerk", readPositive),
    ...optional(entry, "continuous", (flag) =>
      flag.value === false || (flag.value === true && entry.get("kind").value === "revolute")
        ? flag.value
        : flag.refuse("false, or true for a revolute joint"),
    ),
  };
}

/** Indices into two lists of these lengths. */
const readPairs = (entry: Entry, firsts: number, seconds: number): Pair[] =>
  readList(entry, firsts * seconds).map((pair) => {
    const [first, second] = pair.list(2);
    return [first.number(integerIn(0, firsts - 1)), second.number(integerIn(0, seconds - 1))];
  });

function readDetail(entry: Entry): Float32Array {
  const floats = entry.floats();
  const sound = floats.length % 4 === 0 && floats.every((value, n) => n % 4 < 3 || value > 0);
  return sound ? floats : entry.refuse("spheres of four numbers each, the last positive", "not");
}

function readSpheres(entry: Entry, joints: number): LinkSphere[] {
  const spheres = readList(entry, armLimits.spheres).map((sphere) => ({
    link: sphere.get("link").number(integerIn(0, joints)),
    ...readSphere(sphere),
    ...optional(sphere, "part", readText),
    ...optional(sphere, "detail", readDetail),
  }));
  const details = spheres.reduce((sum, { detail = [] }) => sum + detail.length / 4, 0);
  return details <= armLimits.details
    ? spheres
    : entry.refuse(`detailed by at most ${armLimits.details} spheres`, `by ${details}`);
}

export function readArm(entry: Entry): ArmSpec {
  const joints = readList(entry.get("joints"), armLimits.joints).map(readJoint);
  if (joints.length === 0) entry.get("joints").refuse("one or more joints");
  const spheres = readSpheres(entry.get("spheres"), joints.length);
  const shapes = readList(entry.get("cell"), armLimits.shapes);
  const selfPairs = readPairs(entry.get("selfPairs"), spheres.length, spheres.length);
  if (selfPairs.some(([first, second]) => spheres[first].link >= spheres[second].link)) {
    entry.get("selfPairs").refuse("pairs whose second sphere is on a later link", "not");
  }
  return {
    period: readPositive(entry.get("period")),
    acceleration: readPositive(entry.get("acceleration")),
    margin: readPositive(entry.get("margin")),
    ...optional(entry, "selfMargin", readPositive),
    links: entry
      .get("links")
      .list(joints.length + 1)
      .map(readText),
    joints,
    tool: readPose(entry.get("tool")),
    spheres,
    cell: shapes.map((shape) => ({
      ...shapeReaders[shape.get("kind").choice(shapeReaders)](shape),
      ...optional(shape, "name", readText),
    })),
    cellPairs: readPairs(entry.get("cellPairs"), spheres.length, shapes.length),
    selfPairs,
    ...optional(entry, "mayTouch", (pairs) => pairs.list().map((pair) => pair.list(2).map(readText))),
    workspace: readList(entry.get("workspace"), armLimits.shapes).map((box) => readBox(box, 3)),
  };
}

/** A single integrator over the joints' ranges. Its horizon, noise and overhang are those that version 2 wrote. */
export function armEquation({ joints }: ArmSpec): ControlEquation {
  const horizon = 0.35 * Math.hypot(...joints.map(({ low, high }) => high - low));
  const diagonal = (entry: number): number[][] => joints.map((_, i) => joints.map((__, j) => (i === j ? entry : 0)));
  return {
    kind: "control",
    horizon,
    domain: {
      low: joints.map(({ low, high }) => low - 0.05 * (high - low)),
      high: joints.map(({ low, high }) => high + 0.05 * (high - low)),
    },
    epsilon: 0.006 * horizon,
    positions: joints.length,
    ...{ A: diagonal(0), B: diagonal(1), R: diagonal(1), Q: diagonal(0) },
    obstacles: [{ kind: "external" }],
  };
}

/** The oldest version of the format that can hold the bundle. Version 2 needs a learned model, and knows fewer limits. */
export function armVersion(bundle: ArmBundle): number {
  const { arm } = bundle;
  const newer =
    arm.selfMargin ||
    arm.joints.some(({ acceleration, jerk, continuous }) => acceleration || jerk || continuous) ||
    arm.spheres.some(({ detail }) => detail);
  return hasModel(bundle) && !newer ? 2 : 3;
}
