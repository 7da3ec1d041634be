// Model predictive path integral control (MPPI): the sampling controller that thetaflow is compared with.
// Arrays over rollouts are [axis][sample], so every inner loop is a plain sweep over the samples.
import { type ControlEquation, type Cost, obstacleCost, type RunningCost, seededRandom } from "thetaflow";

export interface MppiOptions {
  readonly equation: ControlEquation;
  /** The terminal cost g, called once for each rollout. */
  readonly cost: Cost;
  /** The running cost q, called at every knot. By default the equation's obstacles, read from a costmap. */
  readonly running?: RunningCost;
  /** Rollouts at each tick: an even number, since they come in mirrored pairs. */
  readonly samples: number;
  /**
   * Intervals of constant control in a whole horizon; 20 by default. Those in the past are not rolled out. One is best
   * for a velocity command with no running cost, where the best path is straight.
   */
  readonly knots?: number;
  readonly seed?: number;
  /** The time at which g is paid; by default the equation's horizon. */
  readonly horizon?: number;
  /** Rounds of sampling at the first tick, when there is no sequence to start from; 20 by default. */
  readonly warmUp?: number;
  /** A round with n effective samples moves the sequence by n / (n + damping) of its update; 6 by default. */
  readonly damping?: number;
}

export interface Mppi {
  /** Improves the nominal sequence from x and returns its first control. Given `out`, it allocates no array. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array;
  /** Forgets the sequence and rewinds the noise, for a new episode. */
  reset(): void;
}

type Matrix = ControlEquation["A"];
/** Adds weight·q(state) to each sample's score. */
type Charge = (states: readonly Float64Array[], weight: number, scores: Float64Array) => void;

/** Near the end the knots are halved, up to this many times, so that a few are always left to steer with. */
const [MOST_HALVINGS, FEWEST_KNOTS] = [2, 3];
/** A costmap's cells along each axis, by the number of axes. With more axes q is called instead. */
const CELLS = [0, 1024, 256, 96];
/** Terms of exp(A·dt): exact for integrators, and good to 1e-8 while |A|·dt < 1. */
const SERIES_TERMS = 12;

const rows = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => new Float64Array(length));

const product = (a: Matrix, b: Matrix): Matrix =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, entry, k) => sum + entry * b[k][j], 0)));

function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  if (factor !== 0) for (let s = 0; s < target.length; s++) target[s] += factor * source[s];
}

/** The lower triangle L with L·Lᵀ = R. */
function cholesky(R: Matrix): number[][] {
  const L = R.map((row) => row.map(() => 0));
  R.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const rest = row[j] - L[i].reduce((sum, entry, k) => sum + entry * L[j][k], 0);
      L[i][j] = i === j ? Math.sqrt(rest) : rest / L[j][j];
    }
  });
  return L;
}

/** W with WᵀRW = I. For α = W·v the effort is ½|v|², and the problem's noise on v is white. */
function whitener(R: Matrix): Matrix {
  const L = cholesky(R);
  const W = R.map((row) => row.map(() => 0));
  for (let i = R.length - 1; i >= 0; i--) {
    W[i] = W[i].map((_, j) => (Number(i === j) - W.reduce((sum, row, k) => sum + L[k][i] * row[j], 0)) / L[i][i]);
  }
  return W;
}

/** Writes [axis][axis, then control], the map from a state and a control held for dt to the next state. */
function zeroOrderHold(A: Matrix, input: Matrix): (dt: number, map: Float64Array[]) => void {
  const series: Matrix[] = [A.map((row, i) => [...row, ...input[i]])];
  while (series.length < SERIES_TERMS) series.push(product(A, series[series.length - 1]));
  const terms = series.map((term) => term.map((row) => Float64Array.from(row)));
  return (dt, map) => {
    for (let i = 0; i < map.length; i++) {
      map[i].fill(0)[i] = 1;
      for (let n = 0, factor = dt; n < terms.length; n++, factor *= dt / (n + 1))
        addScaled(map[i], factor, terms[n][i]);
    }
  };
}

function calling(cost: Cost, dimension: number): Charge {
  const x = new Float64Array(dimension);
  return (states, weight, scores) => {
    for (let s = 0; s < scores.length; s++) {
      for (let k = 0; k < dimension; k++) x[k] = states[k][s];
      scores[s] += weight * cost(x);
    }
  };
}

const costmaps = new WeakMap<ControlEquation, Float32Array>();

/** The obstacles at the nearest cell of a table, which is made once for an equation and shared. */
function costmap(equation: ControlEquation, samples: number): Charge {
  const { positions, domain, obstacles } = equation;
  const [q, cells] = [obstacleCost(obstacles), CELLS[positions]];
  if (!cells) return calling(q, positions);
  const size = domain.low.map((edge, k) => (domain.high[k] - edge) / cells);
  const x = new Float64Array(positions);
  const tabulate = (_: number, cell: number): number => {
    for (let k = positions - 1; k >= 0; k--, cell = Math.floor(cell / cells)) {
      x[k] = domain.low[k] + size[k] * ((cell % cells) + 0.5);
    }
    return q(x);
  };
  const table = costmaps.get(equation) ?? new Float32Array(cells ** positions).map(tabulate);
  costmaps.set(equation, table);
  return (states, weight, scores) => {
    for (let s = 0; s < samples; s++) {
      let cell = 0;
      for (let k = 0; k < positions && cell >= 0; k++) {
        const place = (states[k][s] - domain.low[k]) / size[k];
        cell = place >= 0 && place < cells ? cell * cells + (place | 0) : -1;
      }
      if (cell < 0) for (let k = 0; k < positions; k++) x[k] = states[k][s];
      scores[s] += weight * (cell < 0 ? q(x) : table[cell]);
    }
  };
}

const stateCost =
  (Q: Matrix): Charge =>
  (states, weight, scores) => {
    for (let i = 0; i < Q.length; i++) {
      for (let j = 0; j < Q.length; j++) {
        const factor = (weight * Q[i][j]) / 2;
        if (factor !== 0) for (let s = 0; s < scores.length; s++) scores[s] += factor * states[i][s] * states[j][s];
      }
    }
  };

/** Standard normal draws, [row][sample]. The second half of a row mirrors the first. */
function antithetic(count: number, samples: number, seed: number): Float64Array[] {
  const random = seededRandom(seed);
  return rows(count, samples).map((row) => {
    for (let s = 0; s < samples / 2; s++) row[s + samples / 2] = -(row[s] = random.normal());
    return row;
  });
}

class PathIntegral implements Mppi {
  readonly #options: Required<Omit<MppiOptions, "running">>;
  readonly #whitener: Matrix;
  readonly #hold: ReturnType<typeof zeroOrderHold>;
  readonly #running: Charge[] = [];
  readonly #terminal: Charge;
  /** Each round deals these rows to the knots in a new order, which gives new rollouts with no new draws. */
  readonly #pool: Float64Array[];
  readonly #noise: Float64Array[];
  /** The whitened controls, [knot][control]. Knot 0 is the last in time, so the sequence shifts by getting shorter. */
  readonly #nominal: Float64Array[];
  /** The transitions over the present knot, which is what remains of one, and over a whole knot. */
  readonly #maps: { readonly present: Float64Array[]; readonly whole: Float64Array[] };
  readonly #states: Float64Array[][];
  readonly #scores: Float64Array;
  #random = seededRandom(0);
  #halvings = 0;
  #cold = true;
  /** The knots ahead, the length of the present one, and that of each other. */
  readonly #grid = { count: 0, present: NaN, whole: NaN };

  constructor({ running, ...options }: MppiOptions) {
    const { equation, cost, samples, knots = 20, seed = 0, horizon = equation.horizon } = options;
    const { warmUp = 20, damping = 6 } = options;
    for (const [name, value] of Object.entries({ "samples / 2": samples / 2, knots, warmUp })) {
      if (!(Number.isInteger(value) && value > 0))
        throw new RangeError(`${name} must be a positive integer, not ${value}`);
    }
    const [d, m, mostKnots] = [equation.A.length, equation.R.length, Math.max(knots, 2 * FEWEST_KNOTS)];
    this.#options = { equation, cost, samples, knots, seed, horizon, warmUp, damping };
    this.#whitener = whitener(equation.R);
    this.#hold = zeroOrderHold(equation.A, product(equation.B, this.#whitener));
    if (running) this.#running.push(calling(running, d));
    else if (equation.obstacles.length > 0) this.#running.push(costmap(equation, samples));
    if (equation.Q.flat().some((entry) => entry !== 0)) this.#running.push(stateCost(equation.Q));
    this.#terminal = calling(cost, d);
    this.#pool = antithetic(2 * mostKnots * m, samples, seed);
    this.#noise = [...this.#pool];
    this.#nominal = rows(mostKnots, m);
    this.#maps = { present: rows(d, d + m), whole: rows(d, d + m) };
    this.#states = [rows(d, samples), rows(d, samples)];
    this.#scores = new Float64Array(samples);
    this.reset();
  }

  reset(): void {
    for (const knot of this.#nominal) knot.fill(0);
    this.#pool.forEach((row, n) => (this.#noise[n] = row));
    this.#random = seededRandom(this.#options.seed, 1);
    this.#halvings = 0;
    this.#cold = true;
  }

  control(x: ArrayLike<number>, t: number, out: Float64Array = new Float64Array(this.#whitener.length)): Float64Array {
    this.#shiftTo(t);
    for (let round = this.#cold ? this.#options.warmUp : 1; round > 0; round--) {
      this.#deal();
      this.#rollOut(x);
      this.#update(this.#options.damping);
    }
    this.#cold = false;
    const first = this.#nominal[this.#grid.count - 1];
    for (let i = 0; i < out.length; i++) {
      out[i] = 0;
      for (let j = i; j < first.length; j++) out[i] += this.#whitener[i][j] * first[j];
    }
    return out;
  }

  /** The knots stay put in time, so nothing is resampled. The present one lasts from ½ to 1½ of a whole one. */
  #shiftTo(t: number): void {
    const { horizon, knots } = this.#options;
    const left = Math.min(Math.max(horizon - t, 1e-3 * (horizon / knots)), horizon);
    let whole = horizon / knots / 2 ** this.#halvings;
    const mostHalvings = knots < FEWEST_KNOTS ? 0 : MOST_HALVINGS;
    for (; left < FEWEST_KNOTS * whole && this.#halvings < mostHalvings; this.#halvings++, whole /= 2) {
      for (let n = 2 * FEWEST_KNOTS - 1; n > 0; n--) this.#nominal[n].set(this.#nominal[n >> 1]);
    }
    const grid = this.#grid;
    grid.count = Math.min(Math.max(Math.round(left / whole), 1), this.#nominal.length);
    grid.present = left - (grid.count - 1) * whole;
    grid.whole = whole;
    this.#hold(grid.present, this.#maps.present);
    this.#hold(whole, this.#maps.whole);
  }

  #deal(): void {
    const noise = this.#noise;
    for (let n = 0; n < this.#grid.count * this.#whitener.length; n++) {
      const other = n + this.#random.index(noise.length - n);
      const row = noise[other];
      noise[other] = noise[n];
      noise[n] = row;
    }
  }

  /** Scores each rollout of the nominal sequence plus the problem's own noise. */
  #rollOut(x: ArrayLike<number>): void {
    const { count, present, whole } = this.#grid;
    const scores = this.#scores.fill(0);
    for (let k = 0; k < x.length; k++) this.#states[count & 1][k].fill(x[k]);
    for (let n = count - 1; n >= 0; n--) {
      const dt = n === count - 1 ? present : whole;
      const spread = Math.sqrt((2 * this.#options.equation.epsilon) / dt);
      this.#advance(n, n === count - 1 ? this.#maps.present : this.#maps.whole, spread);
      // The likelihood ratio for sampling about the nominal v. Its other part, ½|v|²·dt, is the same for all.
      const v = this.#nominal[n];
      for (let j = 0; j < v.length; j++) addScaled(scores, v[j] * spread * dt, this.#noise[n * v.length + j]);
      // The trapezoid rule, less the start, which is also the same for all.
      for (const charge of this.#running) charge(this.#states[n & 1], (dt + (n > 0 ? whole : 0)) / 2, scores);
    }
    this.#terminal(this.#states[0], 1, scores);
  }

  #advance(knot: number, map: readonly Float64Array[], spread: number): void {
    const from = this.#states[(knot + 1) & 1];
    const to = this.#states[knot & 1];
    const v = this.#nominal[knot];
    const d = map.length;
    for (let i = 0; i < d; i++) {
      let push = 0;
      for (let j = 0; j < v.length; j++) push += map[i][d + j] * v[j];
      to[i].fill(push);
      for (let k = 0; k < d; k++) addScaled(to[i], map[i][k], from[k]);
      for (let j = 0; j < v.length; j++) addScaled(to[i], map[i][d + j] * spread, this.#noise[knot * v.length + j]);
    }
  }

  /** Moves the sequence towards the rollouts' mean under the weights exp(−score / 2ε). */
  #update(damping: number): void {
    const weights = this.#scores;
    const temperature = 2 * this.#options.equation.epsilon;
    let best = Infinity;
    for (let s = 0; s < weights.length; s++) if (weights[s] < best) best = weights[s];
    if (best === Infinity) return;
    let total = 0;
    let squares = 0;
    for (let s = 0; s < weights.length; s++) {
      total += weights[s] = Math.exp((best - weights[s]) / temperature);
      squares += weights[s] * weights[s];
    }
    const gain = 1 / (1 + (damping * squares) / (total * total)) / total;
    const { count, present, whole } = this.#grid;
    const half = weights.length / 2;
    for (let s = 0; s < half; s++) weights[s] -= weights[s + half];
    for (let n = 0; n < count; n++) {
      const spread = Math.sqrt(temperature / (n === count - 1 ? present : whole));
      const v = this.#nominal[n];
      for (let j = 0; j < v.length; j++) {
        const noise = this.#noise[n * v.length + j];
        let mean = 0;
        for (let s = 0; s < half; s++) mean += weights[s] * noise[s];
        v[j] += gain * spread * mean;
      }
    }
  }
}

/** A warm-started MPPI controller for one robot. Within an episode t must not go back: call `reset` between them. */
export const createMppi = (options: MppiOptions): Mppi => new PathIntegral(options);
