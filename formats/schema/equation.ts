import type { Box, Bundle, ControlEquation, Equation, Matrix, Obstacle } from "../bundle.js";
import { checkLimit, limits } from "../limits.js";
import { finite, integerIn, notNegative, numberRule, positiveFinite, type Rule } from "../rules.js";
import { withConstraints } from "./constraints.js";
import type { Entry } from "./entry.js";

const above = (low: number): Rule => numberRule(`finite and above ${low}`, (value) => value > low && value < Infinity);

export const notBelow = (low: number): Rule => numberRule(`at least ${low}`, (value) => value >= low);

/** A box with finite bounds. `rule` says how `high` must stand to `low`. */
export function readBox(entry: Entry, axes: number, rule = above): Box {
  const low = entry.get("low").numbers(axes);
  const bounds = entry.get("high").list(axes);
  return { low, high: bounds.map((bound, k) => bound.number(rule(low[k]))) };
}

/** The length of a list with an entry for each axis. */
function countAxes(entry: Entry): number {
  const { length } = entry.list();
  if (length === 0) entry.refuse("a list with an entry for each axis");
  checkLimit("dimension", length, `The length of ${entry.path}`);
  return length;
}

const readMatrix = (entry: Entry, rows: number, columns: number): Matrix =>
  entry.list(rows).map((row) => row.numbers(columns));

function readSymmetric(entry: Entry, size: number): Matrix {
  const a = readMatrix(entry, size, size);
  const agree = (x: number, y: number): boolean => Math.abs(x - y) <= 1e-9 * (Math.abs(x) + Math.abs(y));
  return a.every((row, i) => row.every((x, j) => agree(x, a[j][i]))) ? a : entry.refuse("symmetric", "not");
}

/** Elimination without row exchanges meets only positive pivots exactly where a symmetric matrix is definite. */
function isDefinite(a: Matrix): boolean {
  const rows = a.map((row) => [...row]);
  return rows.every((pivot, k) => {
    for (const row of rows.slice(k + 1))
      for (let j = k + 1; j < a.length; j++) row[j] -= (row[k] * pivot[j]) / pivot[k];
    return pivot[k] > 0;
  });
}

type ObstacleReaders = {
  readonly [Kind in Obstacle["kind"]]: (entry: Entry, axes: number) => Extract<Obstacle, { kind: Kind }>;
};

const obstacleReaders: ObstacleReaders = {
  bump: (entry, axes) => ({
    kind: "bump",
    centre: entry.get("centre").numbers(axes),
    width: entry.get("width").number(positiveFinite),
    cost: entry.get("cost").number(finite),
  }),
  disc: (entry, axes) => ({
    kind: "disc",
    centre: entry.get("centre").numbers(axes),
    radius: entry.get("radius").number(positiveFinite),
    edge: entry.get("edge").number(notNegative),
    cost: entry.get("cost").number(finite),
  }),
  box: (entry, axes) => ({
    kind: "box",
    ...readBox(entry, axes, notBelow),
    edge: entry.get("edge").number(notNegative),
    cost: entry.get("cost").number(finite),
  }),
  grid(entry, axes) {
    const shape = entry.get("shape").numbers(axes, integerIn(1, limits.tensorSize));
    const size = shape.reduce((product, length) => product * length);
    checkLimit("tensorSize", size, `The size of ${entry.path}`);
    return { kind: "grid", ...readBox(entry, axes), shape, values: entry.get("values").floats(size) };
  },
  external: () => ({ kind: "external" }),
};

type Setting = Pick<Equation, "horizon" | "domain">;

function readControl(entry: Entry, setting: Setting): ControlEquation {
  const d = setting.domain.low.length;
  const positions = entry.get("positions").number(integerIn(1, d));
  const controls = countAxes(entry.get("B").list(d)[0]);
  const R = readSymmetric(entry.get("R"), controls);
  if (!isDefinite(R)) entry.get("R").refuse("positive definite", "not");
  const obstacles = entry.get("obstacles").list();
  const equation: ControlEquation = {
    kind: "control",
    ...setting,
    epsilon: entry.get("epsilon").number(positiveFinite),
    positions,
    A: readMatrix(entry.get("A"), d, d),
    B: readMatrix(entry.get("B"), d, controls),
    R,
    Q: readSymmetric(entry.get("Q"), d),
    obstacles: obstacles.map((item) => obstacleReaders[item.get("kind").choice(obstacleReaders)](item, positions)),
  };
  return withConstraints(equation, entry.get("constraints").value, "bad-bundle");
}

const equationReaders: Record<Equation["kind"], (entry: Entry, setting: Setting) => Equation> = {
  control: readControl,
  evolution: (entry, setting) => ({
    kind: "evolution",
    ...setting,
    rate: entry.get("rate").model(3 * setting.domain.low.length + 1, 1),
  }),
};

export function readEquation(entry: Entry): Equation {
  const read = equationReaders[entry.get("kind").choice(equationReaders)];
  const domain = readBox(entry.get("domain"), countAxes(entry.get("domain").get("low")));
  return read(entry, { horizon: entry.get("horizon").number(positiveFinite), domain });
}

/** The oldest version of the format that can hold the bundle. Runtimes before version 3 would ignore constraints. */
export const operatorVersion = ({ equation }: Bundle): number =>
  equation.kind === "control" && equation.constraints ? 3 : 1;
