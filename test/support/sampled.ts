// References for control that is held for a period, which share no code with the runtime's.
import type { ControlEquation } from "../../formats/bundle.js";
import { createStepper } from "../../runtime/index.js";
import { diagonal, matrix, solve } from "../../runtime/core/numerics/matrix.js";
import { controlEquation } from "./bundles.js";

/** A 30 g quadrotor at hover. The state is position, roll, pitch and yaw, and their rates; the controls are thrust and torques. */
export function quadrotor(changes: Partial<ControlEquation> = {}) {
  const A = matrix(12, 12, (i, j) => Number(j === i + 6));
  [A[6][4], A[7][3]] = [9.81, -9.81];
  const B = matrix(12, 4, (i, j) => (i === j + 8 ? [1 / 0.03, 1 / 1.4e-5, 1 / 1.4e-5, 1 / 2.2e-5][j] : 0));
  const high = [2, 2, 2, 0.5, 0.5, 1, 2, 2, 2, 5, 5, 5];
  const Q = diagonal([100, 100, 100, 4, 4, 400, 4, 4, 4, 2, 2, 4]);
  const R = diagonal([4, 1e6, 1e6, 1e6]);
  return controlEquation(
    { A, B, Q, R, positions: 3, horizon: 3, domain: { low: high.map((edge) => -edge), high }, ...changes },
    12,
  );
}

/** The states of a run with no noise, the first and last included. */
export function closedLoop(controller, equation, start, seconds: number, period: number): number[][] {
  const [x, stepper] = [[...start], createStepper(equation, period)];
  const states = [[...x]];
  for (let tick = 0; tick < Math.round(seconds / period); tick++) {
    stepper.step(x, controller.control(x, tick * period));
    states.push([...x]);
  }
  return states;
}

const form = (M, p, q) => M.reduce((sum, row, i) => sum + p[i] * row.reduce((s, entry, j) => s + entry * q[j], 0), 0);

/**
 * The best first control of `ticks` held ones, for the terminal cost ½(x − goal)ᵀP(x − goal). It minimises over all of
 * them at once, as an MPC would, on paths integrated by RK4 and costs by Simpson's rule.
 */
export function batchOptimum(
  { A, B, Q, R }: ControlEquation,
  { P, goal, start, ticks, period, setPoint = undefined, holding = undefined },
) {
  const [m, parts] = [R.length, 16];
  const dt = period / parts;
  const rate = (x, u) => A.map((row, i) => [...row, ...B[i]].reduce((s, e, k) => s + e * (x[k] ?? u[k - x.length]), 0));
  const moved = (x, by, factor) => x.map((entry, k) => entry + factor * by[k]);
  const pathOf = (first, controlAt) => {
    const path = [first];
    for (let n = 0; n < ticks * parts; n++) {
      const [x, u] = [path[n], controlAt(Math.floor(n / parts))];
      const k1 = rate(x, u);
      const k2 = rate(moved(x, k1, dt / 2), u);
      const k3 = rate(moved(x, k2, dt / 2), u);
      const k4 = rate(moved(x, k3, dt), u);
      path.push(x.map((entry, k) => entry + (dt / 6) * (k1[k] + 2 * k2[k] + 2 * k3[k] + k4[k])));
    }
    return path;
  };
  const zeros = A.map(() => 0);
  const free = pathOf(start, () => holding ?? R.map(() => 0));
  const responses = Array.from({ length: ticks * m }, (_, n) =>
    pathOf(zeros, (tick) => R.map((_, j) => Number(tick * m + j === n))),
  );
  const inner = (p, q, about, end) =>
    p.reduce(
      (sum, x, n) =>
        sum + (dt / 3) * (n % (ticks * parts) === 0 ? 1 : n % 2 ? 4 : 2) * form(Q, x, moved(q[n], about, -1)),
      0,
    ) + form(P, p.at(-1), moved(q.at(-1), end, -1));
  const effort = (i, j) => (Math.floor(i / m) === Math.floor(j / m) ? period * R[i % m][j % m] : 0);
  const hessian = matrix(
    ticks * m,
    ticks * m,
    (i, j) => inner(responses[i], responses[j], zeros, zeros) + effort(i, j),
  );
  const best = solve(
    hessian,
    responses.map((response) => [-inner(response, free, setPoint ?? zeros, goal)]),
  );
  return R.map((_, j) => best[j][0] + (holding?.[j] ?? 0));
}
