// A comparison with MPPI means something only if MPPI is good, and if the race adds its costs up rightly.
import test from "ava";
import { measure } from "../../bench/operator/speed/race.js";
import { pathOf } from "../../bench/operator/speed/schedule.js";
import { createMppi } from "../../bench/operator/mppi.js";
import { goal, simulate } from "../../runtime/index.js";
import { controlEquation } from "../support/bundles.js";

const equation = controlEquation();
const [curvature, start] = [4, [-1.5, 0.5]];
const cost = goal([0, 0], { curvature });

/** For g = ½k|x|² in d dimensions, u = ½k|x|² / (1 + kT) + εd·log(1 + kT). */
const spread = 1 + curvature * equation.horizon;
const optimum = cost(Float64Array.from(start)) / spread + 2 * equation.epsilon * Math.log(spread);

function gapOf(options) {
  const mppi = createMppi({ equation, cost, ...options });
  const costs = Array.from({ length: 24 }, (_, seed) => {
    mppi.reset();
    const episode = simulate(mppi, { equation, start, cost, seed, steps: 100 });
    return episode.cost + episode.girsanov;
  });
  return costs.reduce((a, b) => a + b) / costs.length / optimum - 1;
}

// The mean of 24 episodes has a standard error of up to 1 %.
test("MPPI approaches the LQG optimum as its samples grow", (t) => {
  const [few, many] = [4, 512].map((samples) => gapOf({ samples, knots: 12 }));
  t.true(Math.abs(many) < 0.03 && few > many + 0.03, `${few}, ${many}`);
});

test("with no running cost, one knot reaches it with few samples", (t) => {
  const gap = gapOf({ samples: 16, knots: 1 });
  t.true(Math.abs(gap) < 0.02, String(gap));
});

test("a race on an open floor finds us and MPPI level, and doing nothing far behind", async (t) => {
  const { cost, optimum, rivals } = await measure({
    path: pathOf("free2"),
    costs: "goals",
    scenarios: 2,
    runs: 1,
    seed: 3,
  });
  // Our plan is exact here, and loses only by being held for a tick.
  t.true(Math.abs(cost / optimum - 1) < 0.01, `${cost}, ${optimum}`);
  t.deepEqual(
    rivals.map(({ family }) => family),
    ["MPPI", "MPPI", "MPPI", "grid", "grid", "doing nothing"],
  );
  for (const { family, excess } of rivals) {
    t.true(family === "doing nothing" ? excess > cost : Math.abs(excess) < 0.03 * cost, `${family}: ${excess}`);
  }
});
