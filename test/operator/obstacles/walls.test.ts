// A map as a soft cost: what `train` and `evaluate` say of its walls.
import test from "ava";
import fc from "fast-check";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { measureClosedLoop } from "../../../trainer/operator/evaluation/closed-loop.js";
import { figureTable } from "../../../trainer/operator/evaluation/figures.js";
import { evaluate, loadProblem, train } from "../../../trainer/index.js";
import { estimateSolidCells, solidCells } from "../../../trainer/operator/problem/solid-cells.js";
import { drawSuite } from "../../../trainer/operator/scenarios/suite.js";
import { assertRefuses } from "../../support/assertions.js";
import { exactBundle } from "../../support/bundles.js";
import { folderWith } from "../../support/folder.js";

const [FREE, UNKNOWN, OCCUPIED] = [254, 205, 0];

/** A square map about the origin, in cells of 5 cm. R is not diagonal, which spares `evaluate` its grid solution. */
function problemOn(t, side: number, shadeAt, obstacle = {}) {
  const cells = side * 20;
  const centreOf = (index) => (index + 0.5) / 20 - side / 2;
  const pixels = Array.from({ length: cells ** 2 }, (_, n) =>
    shadeAt(centreOf(n % cells), -centreOf(Math.floor(n / cells))),
  );
  const placement = { resolution: 0.05, origin: [-side / 2, -side / 2, 0] };
  const at = folderWith(t, {
    "map.pgm": `P2 ${cells} ${cells} 255 ${pixels.join(" ")}`,
    "map.yaml": JSON.stringify({ image: "map.pgm", ...placement, occupied_thresh: 0.65, free_thresh: 0.196 }),
  });
  const obstacles = [{ kind: "map", path: at("map.yaml"), cost: 2, ...obstacle }];
  const R = [
    [1, 0.01],
    [0.01, 1],
  ];
  return { dynamics: "single-integrator", horizon: 1, epsilon: 0.01, R, obstacles } as never;
}

const thinWall = (x) => (x > 0 && x < 0.05 ? OCCUPIED : FREE);
const counts = { seed: 1, goals: 3, starts: 4, runs: 2 };

test("a line crosses a solid cell just when some point of it lies in one", (t) => {
  const coordinate = fc.integer({ min: -3000, max: 3000 }).map((n) => n / 997);
  const point = fc.tuple(coordinate, coordinate);
  const property = fc.property(fc.nat(), point, point, (seed, from, to) => {
    const random = seededRandom(seed);
    const cells = new Float32Array(30).map(() => Number(random.uniform() < 0.2));
    const origin = { x: -1.01, y: -1.02, yaw: random.uniform(-0.7, 0.7) };
    const grid = { width: 6, height: 5, resolution: 0.5, origin: [origin.x, origin.y, origin.yaw] };
    const crosses = solidCells({ ...grid, data: cells.map((cell) => 100 * cell) }, "free");
    const solidAt = (share) => {
      const [x, y] = [origin.x, origin.y].map((corner, k) => from[k] + share * (to[k] - from[k]) - corner);
      const [cos, sin] = [2 * Math.cos(origin.yaw), 2 * Math.sin(origin.yaw)];
      const [column, row] = [cos * x + sin * y, cos * y - sin * x].map(Math.floor);
      return column >= 0 && column < 6 && cells[row * 6 + column] === 1;
    };
    t.is(crosses(from, to), Array.from({ length: 4001 }, (_, n) => n / 4000).some(solidAt));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("an unknown cell is solid unless it is said to be free", async (t) => {
  const crosses = async (unknown) =>
    (await loadProblem(problemOn(t, 2, (x) => (x > 0 ? UNKNOWN : FREE), { unknown }))).crossesSolid(
      [-0.5, 0],
      [0.5, 0],
    );
  t.deepEqual([await crosses(undefined), await crosses("free")], [true, false]);
});

test("the cells judged from a bundle's grid hold a thin wall at any angle, and little else", async (t) => {
  for (const [angle, edge] of [
    [0, 0.12],
    [0.4, 0.12],
    [Math.PI / 4, 0.12],
    [0.4, 0.5],
  ]) {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const { equation } = await loadProblem(problemOn(t, 4, (x, y) => thinWall(cos * x + sin * y), { edge }));
    const crosses = estimateSolidCells(equation.obstacles);
    for (let along = -1; along < 1; along += 0.013) {
      const at = (across) => [cos * across - sin * along, sin * across + cos * along];
      t.true(crosses(at(-0.3), at(0.3)));
      t.false(crosses(at(0.15), at(0.9)));
    }
  }
});

test("evaluate counts the runs that cross a wall, and points to robot bundles", async (t) => {
  const problem = problemOn(t, 4, thinWall);
  const { equation, running } = await loadProblem(problem);
  // The controller ignores the wall, and goes at least two thirds of the way to its goal, give or take noise.
  const { scenarios } = drawSuite(equation, { ...counts, running });
  const runsWhere = (holds) =>
    counts.runs * scenarios.flatMap(({ target, starts }) => starts.filter(([x]) => holds(x, target[0]))).length;
  const least = runsWhere((x, goal) => Math.sign(x) * (x + 2 * goal) < -0.6);
  const most = runsWhere((x, goal) => x * goal < 0);
  t.true(least > 0 && most < 24);
  for (const given of [problem, undefined]) {
    const evaluation = await evaluate(exactBundle(equation), { ...counts, problem: given });
    const { crossings } = evaluation.closedLoop;
    t.true(crossings >= least && crossings <= most, `${least} ≤ ${crossings} ≤ ${most}`);
    t.like(evaluation.closedLoop, { mapRuns: 24, baselineCrossings: crossings });
    t.deepEqual(figureTable(evaluation).at(-1), [
      "Runs that crossed a solid cell, of 24",
      `${crossings}`,
      `${crossings}`,
    ]);
    t.regex(evaluation.warnings.at(-1), new RegExp(`^${crossings} of 24 runs crossed a solid cell.*robot bundle`));
    t.is(evaluation.warnings.at(-1).includes("--problem"), !given);
  }
});

test("a wall that no run crosses gets a count and no warning", async (t) => {
  const problem = problemOn(t, 4, (x) => thinWall(x - 1.9));
  const { closedLoop, warnings } = await evaluate(exactBundle((await loadProblem(problem)).equation), counts);
  t.like(closedLoop, { mapRuns: 24, crossings: 0, entryRate: 0 });
  t.notRegex(warnings.join(), /solid/);
});

test("train records its crossings, and warns of them", async (t) => {
  const small = { ansatz: { features: 3, branches: 1 }, field: { width: 4, depth: 1 } };
  const options = { backend: "wasm", steps: 1, batch: 2, points: 4 } as const;
  const { bundle, warnings } = await train({ ...problemOn(t, 4, thinWall), ...small }, options);
  t.true(bundle.metrics.crossings > 100);
  t.regex(
    warnings.at(-1),
    new RegExp(`^${bundle.metrics.crossings} of 512 runs crossed a solid cell\\..*robot bundle`),
  );
});

/** A room 3 m wide, with pillars a metre apart, in the middle of a map that is otherwise unknown. */
function room(x, y) {
  if (Math.max(Math.abs(x), Math.abs(y)) > 1.5) return UNKNOWN;
  return Math.hypot(Math.abs(x) - 0.5, Math.abs(y) - 0.5) < 0.12 ? OCCUPIED : FREE;
}

test("rims that flood a room are warned of, and the remedy works", async (t) => {
  const [warning] = (await loadProblem(problemOn(t, 12, room))).warnings;
  t.regex(
    warning,
    /^obstacles\[0\]: .*flood.*edge = 1, .*`domain`: the free floor spans \[-1.[56]\d*, -1.[56]\d*\] to \[1.[56]/,
  );
  const narrow = problemOn(t, 12, room, { edge: 0.15 });
  await assertRefuses(t, () => loadProblem(narrow), "bad-problem", /edge must be at least.*crop `domain`/);
  t.deepEqual((await loadProblem({ ...narrow, domain: { low: [-1.6, -1.6], high: [1.6, 1.6] } })).warnings, []);
  t.deepEqual((await loadProblem("examples/bundles/warehouse.yaml")).warnings, []);
  t.regex((await loadProblem(problemOn(t, 2, () => UNKNOWN))).warnings[0], /no free cell/);
});

test("on a flooded map the entry rate is unknown, not 0, and crossings are still counted", async (t) => {
  const { equation, running, crossesSolid } = await loadProblem(problemOn(t, 6, room, { edge: 2 }));
  const figures = await measureClosedLoop(exactBundle(equation), { ...counts, running, crossesSolid });
  t.like(figures, { entryRate: NaN, baselineEntryRate: NaN, mapRuns: 24 });
  const evaluation = await evaluate(exactBundle(equation), { ...counts, goals: 1 });
  t.deepEqual(figureTable(evaluation).at(-2), ["Runs that entered an obstacle", "unknown", "unknown"]);
  t.regex(evaluation.warnings.at(-1), /entry rate is unknown/);
});
