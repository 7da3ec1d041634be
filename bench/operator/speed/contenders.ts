// Who takes part in a race.
import type { Bundle, ControlEquation } from "../../../formats/bundle.js";
import { type Controller, type Cost, loadRuntime } from "../../../runtime/index.js";
import { ignoringObstacles } from "../../../trainer/operator/evaluation/closed-loop.js";
import { solveOnGrid, suitsGrid } from "../../../trainer/operator/evaluation/grid.js";
import { createMppi, type MppiOptions } from "../mppi.js";

export interface Entrant {
  readonly family: "thetaflow" | "MPPI" | "grid" | "ignoring obstacles" | "doing nothing";
  /** MPPI's samples, or the grid's slices of time. */
  readonly size?: number;
}

export interface Contender extends Entrant {
  /** Does what a new terminal cost needs. */
  prepare(cost: Cost): Controller | Promise<Controller>;
}

/**
 * Up to 1,024 samples, the settings of least closed-loop cost among 6 to 30 knots and dampings of 2 to 60, on another
 * seed than the benchmark's. The last row carries their trend on. With no running cost the best path is straight, and
 * one knot is both best and cheapest.
 */
const MPPI_SETTINGS: readonly Required<Pick<MppiOptions, "samples" | "knots" | "damping">>[] = [
  { samples: 256, knots: 12, damping: 12 },
  { samples: 1024, knots: 20, damping: 16 },
  { samples: 8192, knots: 24, damping: 24 },
];

/** The coarsest that the solver is meant for, and its default. */
const GRID_SLICES = [20, 80];

/** In an episode, as `rollOut` has it. */
export const TICKS = 200;

const idle: Controller = { control: (_x, _t, out) => out.fill(0) };

export async function planner(family: Entrant["family"], bundle: Bundle): Promise<Contender> {
  const runtime = await loadRuntime(bundle, { period: bundle.equation.horizon / TICKS });
  return {
    family,
    async prepare(cost) {
      const { adopted, message } = await runtime.fit(cost);
      if (!adopted || !runtime.plan) throw new Error(`${bundle.name} made no plan: ${message}`);
      return runtime.plan;
    },
  };
}

/** One controller serves every cost. Its costmap and its noise are made here, untimed, as our bundle is loaded untimed. */
function sampler(equation: ControlEquation, setting: (typeof MPPI_SETTINGS)[number]): Contender {
  let current: Cost = () => 0;
  const knots = equation.obstacles.length > 0 ? setting.knots : 1;
  const mppi = createMppi({ equation, cost: (x) => current(x), ...setting, knots });
  return {
    family: "MPPI",
    size: setting.samples,
    prepare(cost) {
      current = cost;
      return {
        control(x, t, out) {
          if (t === 0) mppi.reset();
          return mppi.control(x, t, out);
        },
      };
    },
  };
}

const gridSolver = (equation: ControlEquation, slices: number): Contender => ({
  family: "grid",
  size: slices,
  prepare: (cost) => solveOnGrid(equation, cost, { slices }),
});

/** The peers that can take this bundle's problem, and then the baselines. */
export async function rivalsOf(bundle: Bundle, equation: ControlEquation, mostSamples: number): Promise<Contender[]> {
  return [
    ...MPPI_SETTINGS.filter(({ samples }) => samples <= mostSamples).map((setting) => sampler(equation, setting)),
    ...(suitsGrid(equation) ? GRID_SLICES.map((slices) => gridSolver(equation, slices)) : []),
    ...(equation.obstacles.length > 0
      ? [await planner("ignoring obstacles", ignoringObstacles(bundle, equation))]
      : []),
    { family: "doing nothing", prepare: () => idle },
  ];
}
