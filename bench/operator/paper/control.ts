// The HJB as a controller: each cost is handed to fit as a plain function, and the plan steers a noisy closed loop.
import type { Bundle, ControlEquation } from "../../../formats/bundle.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { type Controller, loadRuntime, seededRandom, simulate } from "../../../runtime/index.js";
import { squaredError, statesIn } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { coleHopf, gaussianSum, type SmoothCost } from "../../../trainer/operator/scenarios/references.js";
import { SEED, type Case } from "./curves.js";

const STATES = 24;
const RUNS = 4;

/** Means over the costs, at t = 0. */
export interface Score {
  readonly squaredValueError: number;
  /** Not squared. */
  readonly controlError: number;
  readonly cost: number;
}

export interface ControlTable {
  readonly scores: Readonly<Record<string, Score>>;
  readonly optimum: number;
  /** How many fits had the status "ok". All are scored. */
  readonly trusted: number;
}

type Policy = Controller & { value(x: Float64Array, t: number): number };

/** Takes g for the value, with or without following its slope. The paper's problem has B = R = I. */
const frozen = (g: SmoothCost, gain: number): Policy => ({
  value: (x) => g(x, x.slice()),
  control(x, _t, out) {
    g(x, out);
    return out.map((slope) => -gain * slope);
  },
});

export async function controlTable(bundle: Bundle, cases: readonly Case[]): Promise<ControlTable> {
  const equation = bundle.equation as ControlEquation;
  const runtime = await loadRuntime(bundle);
  const rows: Record<string, Score[]> = {};
  const optima: number[] = [];
  let trusted = 0;
  for (const [n, { start }] of cases.entries()) {
    const [g, random, scratch] = [gaussianSum(start), seededRandom(SEED + 1, n), new Float64Array(runtime.dimension)];
    const cost = (x: Float64Array): number => g(x, scratch);
    if ((await runtime.fit(cost)).status === "ok") trusted++;
    const states = statesIn(equation.domain, STATES, random);
    const truth = states.map((x) => coleHopf(equation, g, { x, timeLeft: equation.horizon, pairs: 2048, random }));
    const [values, controls] = [truth.map(({ value }) => value), truth.flatMap(({ control }) => control)];
    optima.push(mean(values));
    const policies = {
      "thetaflow, through fit": runtime,
      "g left unchanged": frozen(g, 1),
      "no control": frozen(g, 0),
    };
    for (const [name, policy] of Object.entries<Policy>(policies)) {
      const episodes = states.flatMap((x, k) =>
        Array.from({ length: RUNS }, (_, run) =>
          simulate(policy, { equation, start: x, cost, seed: (n * STATES + k) * RUNS + run }),
        ),
      );
      const steering = states.flatMap((x) => Array.from(policy.control(x, 0, x.slice()) ?? []));
      (rows[name] ??= []).push({
        squaredValueError: squaredError(
          states.map((x) => policy.value(x, 0)),
          values,
        ),
        controlError: Math.sqrt(squaredError(steering, controls)),
        // The Girsanov term has mean zero, and cancels most of the noise.
        cost: mean(episodes.map((episode) => episode.cost + episode.girsanov)),
      });
    }
  }
  await runtime.dispose();
  const average = (scores: Score[]): Score => ({
    squaredValueError: mean(scores.map((score) => score.squaredValueError)),
    controlError: mean(scores.map((score) => score.controlError)),
    cost: mean(scores.map((score) => score.cost)),
  });
  const scores = Object.fromEntries(Object.entries(rows).map(([name, all]) => [name, average(all)]));
  return { scores, optimum: mean(optima), trusted };
}
