// What the Gaussian and the periodic ansatz have in common: one row of θ is a whole function, a sum of like terms.
import type { Box } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { show } from "../../../formats/rules.js";
import { readVector } from "../../core/guards.js";
import { interpolate, type Trajectory } from "../../core/numerics/ode/trajectory.js";
import { seededRandom } from "../../core/numerics/random.js";
import type { Ansatz, Evaluator, Parameters, Start } from "../ansatz.js";
import { fitTermSum } from "./fit.js";
import type { TermSum } from "./kernel.js";

/** Checks the user's blocks against the length that each must have. Those named in `optional` default to zeros. */
export function readBlocks<Name extends string>(
  parameters: Parameters,
  lengths: Record<Name, number>,
  optional: readonly NoInfer<Name>[] = [],
): Record<Name, Float64Array> {
  const names = Object.keys(lengths) as Name[];
  const stray = Object.keys(parameters).find((name) => !Object.hasOwn(lengths, name));
  if (stray !== undefined) {
    throw new ThetaflowError("bad-input", `this ansatz has no block ${show(stray)}; it takes ${names.join(", ")}`);
  }
  const block = (name: Name): Float64Array => {
    const values = new Float64Array(lengths[name]);
    return parameters[name] === undefined && optional.includes(name)
      ? values
      : readVector(name, parameters[name], values);
  };
  return Object.fromEntries(names.map((name) => [name, block(name)])) as Record<Name, Float64Array>;
}

/** Why the field cannot be trusted with θ, or "". Terms that are each in range can still add up to too much. */
function rangeFault(sum: TermSum, theta: Float64Array): string {
  const { low, high } = sum.range;
  const remedy = "scale it down, or train a bundle for it";
  const stray = theta.findIndex((entry, n) => !(entry >= low[n] - 1e-6 && entry <= high[n] + 1e-6));
  if (stray >= 0) return `${sum.nameOf(stray)} is outside the range that the field was trained on: ${remedy}`;
  const [kernel, random, count] = [sum.kernel(), seededRandom(0), 64];
  kernel.load(theta);
  let severity = 0;
  for (let n = 0; n < count; n++) {
    kernel.y.forEach((_, k) => (kernel.y[k] = random.uniform(-1, 1)));
    kernel.evaluate();
    kernel.differentiate();
    severity += sum.severity(kernel) / count;
  }
  if (severity <= 1) return "";
  return `g is ${Math.sqrt(severity).toPrecision(3)} times as steep or as large as the field was trained for: ${remedy}`;
}

function evaluator(sum: TermSum, trajectory: Trajectory, offset: number): Evaluator {
  const [kernel, theta] = [sum.kernel(), new Float64Array(trajectory.size)];
  const [centre, scales] = [Float64Array.from(sum.centre), Float64Array.from(sum.halfWidth, (half) => 1 / half)];
  const loaded = { s: NaN };
  return {
    evaluate(probe) {
      if (probe.s !== loaded.s) {
        loaded.s = probe.s;
        interpolate(trajectory, loaded, theta);
        kernel.load(theta);
      }
      for (let k = 0; k < centre.length; k++) kernel.y[k] = (probe.x[k] - centre[k]) * scales[k];
      kernel.evaluate();
      kernel.differentiate();
      probe.value = sum.unit * kernel.value + offset;
      for (let k = 0; k < centre.length; k++) probe.gradient[k] = sum.unit * kernel.gradient[k] * scales[k];
    },
  };
}

export function termSumAnsatz(sum: TermSum): Ansatz {
  const rangeChecked = (start: Start): Start => {
    const message = start.status === "ok" ? rangeFault(sum, start.theta) : "";
    return message ? { ...start, status: "out-of-range", message } : start;
  };
  const given = { offset: 0, status: "ok", message: "", error: 0, terms: sum.terms, evaluations: 0 } as const;
  return {
    width: sum.range.low.length,
    *fit(cost, request) {
      return rangeChecked(yield* fitTermSum(sum, cost, request));
    },
    start: (parameters) => rangeChecked({ ...given, theta: sum.read(parameters) }),
    evaluator: (trajectory, offset) => evaluator(sum, trajectory, offset),
  };
}

/** Refuses a bundle whose range does not match its ansatz, or leaves a coordinate from `first` on unbounded. */
export function requireRange({ low, high }: Box, width: number, first = 0): void {
  if (low.length !== width) {
    throw new ThetaflowError("bad-bundle", `the ansatz has ${width} parameters, but the range has ${low.length}`);
  }
  const free = low.findIndex((edge, n) => n >= first && !Number.isFinite(high[n] - edge));
  if (free >= 0) throw new ThetaflowError("bad-bundle", `the range of parameter ${free} must be finite`);
}
