// Spells out the shorthands for boxes, dynamics and weights, and checks what a schema cannot: that sizes agree.
import type { Box, ControlEquation, Matrix } from "../../../formats/bundle.js";
import { add, cholesky, diagonal, identity, matrix } from "../../../runtime/core/numerics/matrix.js";
import { badProblem } from "../../core/files/documents.js";
import { toContinuous } from "./discrete.js";
import type { BoxInput, ControlInput, WeightInput } from "./input.js";
import { MAX_AXES } from "./schema.js";

export function checkLength(field: string, list: readonly unknown[], length: number, reason: string): void {
  if (list.length !== length) throw badProblem(`${field} must have ${length} entries (${reason}), not ${list.length}`);
}

/** `axes` may be left out where one of the bounds is a list. */
export function resolveBox(field: string, input: BoxInput, axes?: number): Box {
  const length = axes ?? [input.low, input.high].find((bound) => typeof bound !== "number")?.length;
  if (length === undefined) throw badProblem(`dimension is missing: give it, or give ${field}.low as a list`);
  const [low, high] = (["low", "high"] as const).map((side) => {
    const bound = input[side];
    if (typeof bound === "number") return new Array<number>(length).fill(bound);
    checkLength(`${field}.${side}`, bound, length, "one for each axis");
    return [...bound];
  });
  const k = low.findIndex((edge, k) => !(edge < high[k]));
  if (k >= 0) throw badProblem(`${field}.low[${k}] must be below ${field}.high[${k}] = ${high[k]}, not ${low[k]}`);
  return { low, high };
}

function resolveWeight(field: string, input: WeightInput, size: number, axis: string): Matrix {
  if (typeof input === "number") return diagonal(new Array<number>(size).fill(input));
  checkLength(field, input, size, `one for each ${axis}`);
  if (input.every((entry) => typeof entry === "number")) return diagonal(input);
  input.forEach((row, i) => {
    if (typeof row === "number") throw badProblem(`${field}[${i}] must be a list, as the other rows are, not ${row}`);
    checkLength(`${field}[${i}]`, row, size, `one for each ${axis}`);
  });
  return matrix(size, size, (i, j) => {
    const [upper, lower] = [input[i][j], input[j][i]];
    if (Math.abs(upper - lower) > 1e-9 * (Math.abs(upper) + Math.abs(lower))) {
      throw badProblem(
        `${field} must be symmetric, but ${field}[${i}][${j}] is ${upper} and ${field}[${j}][${i}] is ${lower}`,
      );
    }
    return (upper + lower) / 2;
  });
}

/** Each diagonal entry is raised by a hair of itself, so that the answer does not depend on the axes' units. */
const isSemidefinite = (a: Matrix): boolean =>
  cholesky(add(a, diagonal(a.map((row, k) => 1e-9 * Math.abs(row[k]) + 1e-150)))) !== undefined;

type Motion = Pick<ControlEquation, "A" | "B" | "domain" | "positions">;

function doubleIntegrator({ velocities, horizon }: ControlInput, floor: Box): Motion {
  const axes = floor.low.length;
  if (2 * axes > MAX_AXES) throw badProblem(`domain must have at most ${MAX_AXES / 2} axes, not ${axes}`);
  // The top speed of the cheapest way across the domain, from rest to rest.
  const top = floor.low.map((edge, k) => (1.5 * (floor.high[k] - edge)) / horizon);
  const speeds = resolveBox("velocities", velocities ?? { low: top.map((speed) => -speed), high: top }, axes);
  return {
    A: matrix(2 * axes, 2 * axes, (i, j) => Number(j === i + axes)),
    B: matrix(2 * axes, axes, (i, j) => Number(i === j + axes)),
    domain: { low: [...floor.low, ...speeds.low], high: [...floor.high, ...speeds.high] },
    positions: axes,
  };
}

function resolveMotion(input: ControlInput, bounds: BoxInput): Motion {
  const { dynamics, dimension } = input;
  if (input.velocities && dynamics !== "double-integrator") {
    throw badProblem('velocities applies only where dynamics is "double-integrator"');
  }
  if (typeof dynamics === "string") {
    const domain = resolveBox("domain", bounds, dimension);
    const axes = domain.low.length;
    if (dynamics === "double-integrator") return doubleIntegrator(input, domain);
    return { A: matrix(axes, axes, () => 0), B: identity(axes), domain, positions: axes };
  }
  const { A, B, positions = A.length, step = 0 } = dynamics;
  const states = dimension ?? A.length;
  checkLength("dynamics.A", A, states, "as dimension says");
  A.forEach((row, i) => checkLength(`dynamics.A[${i}]`, row, states, "A is square"));
  checkLength("dynamics.B", B, states, "one row for each row of A");
  B.forEach((row, i) => checkLength(`dynamics.B[${i}]`, row, B[0].length, "as the first row has"));
  if (B.flat().every((entry) => entry === 0)) throw badProblem("dynamics.B must not be all zeros");
  if (positions > states) throw badProblem(`dynamics.positions must be at most ${states}, not ${positions}`);
  const continuous = step > 0 ? toContinuous({ A, B }, step) : structuredClone({ A, B });
  return { ...continuous, domain: resolveBox("domain", bounds, states), positions };
}

/** The control equation, but for its obstacles. `bounds` is the input's domain, or what stands in for it. */
export function resolveDynamics(input: ControlInput, bounds: BoxInput): Omit<ControlEquation, "obstacles"> {
  const motion = resolveMotion(input, bounds);
  const R = resolveWeight("R", input.R ?? 1, motion.B[0].length, "control");
  const Q = resolveWeight("Q", input.Q ?? 0, motion.A.length, "coordinate of the state");
  if (!cholesky(R)) throw badProblem(`R must be positive definite, not ${JSON.stringify(input.R)}`);
  if (!isSemidefinite(Q)) throw badProblem(`Q must be positive semidefinite, not ${JSON.stringify(input.Q)}`);
  return { kind: "control", horizon: input.horizon, epsilon: input.epsilon, ...motion, R, Q };
}
