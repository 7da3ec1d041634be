import type { ControlEquation, Equation, Matrix } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { finite, listRule, show } from "../../../formats/rules.js";
import { badInput, readVector } from "../../core/guards.js";
import { mapSpectrum } from "../../core/numerics/eigen.js";
import {
  apply,
  dot,
  exponential,
  identity,
  matrix,
  multiply,
  normOf,
  scaled,
  transpose,
} from "../../core/numerics/matrix.js";
import type { Random } from "../../core/numerics/random.js";
import { controlScale, noiseInput, unitProblem } from "./unit-problem.js";

/** A control problem's dynamics over steps of one length. */
export interface Stepper {
  /**
   * Advances x in place with the control held for one step, and with the problem's noise if `random` is given.
   * Returns the step's Girsanov term αᵀR·noise, whose mean is zero.
   */
  step(x: Float64Array | number[], control: ArrayLike<number>, random?: Random): number;
  /** ½αᵀRα·dt, the cost of holding this control for one step. */
  effort(control: ArrayLike<number>): number;
}

/** The equation, if it is a control problem. `caller` names what needs one. */
export function controlProblem(equation: Equation, caller: string): ControlEquation {
  if (equation?.kind === "control") return equation;
  if (equation?.kind !== "evolution") throw badInput("equation", "a bundle's `equation`", equation);
  const message = `${caller} needs a control problem, but this is an initial value problem: use value or gradient`;
  throw new ThetaflowError("not-a-control-problem", message);
}

/** ½xᵀMx. */
export function halfForm(form: Matrix, x: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < form.length; k++) sum += x[k] * dot(form[k], x);
  return sum / 2;
}

/** A set point as a whole state. One given as a position has zeros for the rest. */
export function readSetPoint({ A, positions }: ControlEquation, point: ArrayLike<number>): number[] {
  if ([A.length, positions].some((length) => listRule(length, finite).holds(point)))
    return A.map((_, k) => point[k] ?? 0);
  const choice = positions < A.length ? ` (the state) or ${positions} (the position)` : "";
  throw new ThetaflowError("bad-option", `setPoint must be ${A.length} finite numbers${choice}, not ${show(point)}`);
}

/** The cheapest control that holds the system at `state`, or, if none can, that comes nearest. */
export function holdingControl(equation: ControlEquation, state: readonly number[]): number[] {
  const { noise, halfWidth } = unitProblem(equation);
  const drift = apply(equation.A, state).map((rate, k) => (-equation.horizon * rate) / halfWidth[k]);
  const normal = multiply(transpose(noise), noise);
  const inverted = mapSpectrum(normal, (value) => (value > 1e-14 * normOf(normal) ? 1 / value : 0));
  return apply(multiply(controlScale(equation), inverted), apply(transpose(noise), drift));
}

/** [axis][axis, then control]: the exact map from a state and a held control to the next state. */
export function zeroOrderHold({ A, B, R }: ControlEquation, dt: number): Matrix {
  const [d, size] = [A.length, A.length + R.length];
  return exponential(matrix(size, size, (i, j) => (i < d ? dt * (j < d ? A[i][j] : B[i][j - d]) : 0))).slice(0, d);
}

/**
 * The drift and the control are integrated exactly. The noise is held over a step as the control is, which makes the
 * Girsanov term exact for the stepped system.
 */
export function createStepper(equation: Equation, dt: number): Stepper {
  const problem = controlProblem(equation, "createStepper");
  if (!(Number.isFinite(dt) && dt > 0)) throw badInput("dt", "a positive number", dt);
  const { A, R, epsilon } = problem;
  const transition = zeroOrderHold(problem, dt);
  /** From standard normal draws to the noise on the control. */
  const spread = scaled(noiseInput({ ...problem, B: identity(R.length) }), Math.sqrt((2 * epsilon) / dt));
  const joint = new Float64Array(A.length + R.length);
  const [state, input] = [joint.subarray(0, A.length), joint.subarray(A.length)];
  const draws = new Float64Array(R.length);

  return {
    step(x, control, random) {
      readVector("x", x, state);
      readVector("control", control, input);
      let girsanov = 0;
      if (random) {
        for (let j = 0; j < draws.length; j++) draws[j] = random.normal();
        for (let j = 0; j < draws.length; j++) {
          const noise = dot(spread[j], draws);
          girsanov += dt * noise * dot(R[j], control);
          input[j] += noise;
        }
      }
      for (let k = 0; k < state.length; k++) x[k] = dot(transition[k], joint);
      return girsanov;
    },
    effort: (control) => dt * halfForm(R, readVector("control", control, input)),
  };
}
