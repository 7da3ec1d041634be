import test from "ava";
import fc from "fast-check";
import { goal, loadRuntime } from "../../../runtime/index.js";
import { exponential, matrix, scaled } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { loadProblem, train } from "../../../trainer/index.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";

const cart = { domain: { low: -2, high: 2 }, Q: 1, horizon: 8, epsilon: 0.01 };
const square = (...entries: number[]) => {
  const size = Math.sqrt(entries.length);
  return matrix(size, size, (i, j) => entries[i * size + j]);
};
const load = (A, rest = {}) => loadProblem({ ...cart, dynamics: { A, B: A.map(() => [1]), ...rest } });

/** The zero-order hold: the top rows of exp([A B; 0 0]·step). */
function discretise(A, B, step) {
  const [states, size] = [A.length, A.length + B[0].length];
  const rates = matrix(size, size, (i, j) => (i < states ? [...A[i], ...B[i]][j] : 0));
  const rows = exponential(scaled(rates, step)).slice(0, states);
  return { A: rows.map((row) => row.slice(0, states)), B: rows.map((row) => row.slice(states)), step };
}

test("a sampled cart gets the LQR gain of a double integrator, [1, √3]", async (t) => {
  const dynamics = { A: square(1, 0.01, 0, 1), B: [[0.00005], [0.01]], step: 0.01 };
  const { bytes, bundle, warnings } = await train({ ...cart, dynamics });
  assertClose(t, [...bundle.equation.A.flat(), ...bundle.equation.B.flat()], [0, 1, 0, 0, 0, 1], 1e-12);
  t.deepEqual(warnings, []);
  const runtime = await loadRuntime(bytes);
  await runtime.fit(goal([0, 0]));
  assertClose(t, [runtime.control([1, 0], 0)[0], runtime.control([0, 1], 0)[0]], [-1, -Math.sqrt(3)], 1e-3);
});

test("sampling any system and reading it back gives the system", async (t) => {
  const sizes = fc.integer({ min: 1, max: 6 });
  const property = fc.asyncProperty(
    fc.nat(),
    sizes,
    sizes,
    fc.constantFrom(1e-4, 0.02, 0.4),
    async (seed, n, m, step) => {
      // Entries within ±1 keep every frequency under π / step.
      const random = seededRandom(seed);
      const [A, B] = [n, m].map((columns) => matrix(n, columns, () => random.uniform(-1, 1)));
      const { equation } = await loadProblem({ ...cart, dynamics: discretise(A, B, step) });
      assertClose(t, [...equation.A, ...equation.B].flat(), [...A, ...B].flat(), 1e-9);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

const hard = {
  "a mode near the Nyquist frequency": square(0, 31, -31, 0),
  "a mode that decays by e²⁰ in a step": square(0, 1, 0, -200),
  "axes whose units differ a millionfold": square(-1, 1e6, -1e-5, 0),
};

for (const [name, A] of Object.entries(hard)) {
  test(`${name} is read back`, async (t) => {
    const { equation } = await loadProblem({ ...cart, dynamics: discretise(A, [[0], [1]], 0.1) });
    // The zero in B is worst: it is a difference of numbers near 10⁵.
    assertClose(t, [...equation.A, ...equation.B].flat(), [...A.flat(), 0, 1], 1e-5);
  });
}

test("a matrix that no continuous system samples to is refused, with the cause", async (t) => {
  const refuses = (A, message, step = 0.1) => assertRefuses(t, () => load(A, { step }), "bad-problem", message);
  for (const A of [square(0), square(1, 0.1, 0, 0), square(0.1, 0.2, 0.3, 0.6), square(0, 1, 0, 0)])
    await refuses(A, /dynamics.A has no real logarithm.*singular/);
  for (const A of [square(-1), square(-0.3), square(1, 0.1, 0, -0.5), square(0, 1, 1, 0), square(-0.5, 0, 0, -0.5)])
    await refuses(A, /no real logarithm.*negative/);
  await refuses(square(0.5), /dynamics.step must be at least 0/, -1);
  await refuses(square(0.5), /dynamics.step must be long enough/, 1e-320);
});

test("a missing step is warned of where A looks discrete, and only there", async (t) => {
  const [pendulum, spring, lag] = [square(0, 1, 9.8, 0), square(0, 1, -4, -0.5), square(0, 1, 0, -10)];
  for (const A of [pendulum, spring, lag, square(0, 1, 0, 0)]) {
    t.deepEqual((await load(A)).warnings, []);
    for (const step of [0.001, 0.2]) t.is((await load(discretise(A, [[0], [1]], step).A)).warnings.length, 1);
  }
  const dynamics = { A: square(1), B: square(1) };
  t.regex((await train({ ...cart, dynamics })).warnings[0], /looks discrete.*dynamics.step/);
  t.like(await load(square(1), { step: 0 }), { equation: dynamics, warnings: { length: 0 } });
});
