// The tables of c/riccati.c: what any number of ticks does to a cost to go, worked out here in double precision.
import type { Matrix } from "../../formats/bundle.js";
import { eigen } from "../../runtime/core/numerics/eigen.js";
import { add, cholesky, identity, inverse, matrix, multiply, normOf } from "../../runtime/core/numerics/matrix.js";
import { scaled, solve, subtract, transpose } from "../../runtime/core/numerics/matrix.js";
import { congruence, discretise, type Sampling } from "../../runtime/operator/sampled/discretise.js";
import { HALF_TICK } from "../../runtime/operator/sampled/gain-schedule.js";
import { type Initialiser, refuseExport } from "./c-text.js";

/** A term keeps its cost to go at this many times. Each takes RAM, and fewer need more spans in flash. */
const CHECKPOINTS = 10;
/** The ticks since a checkpoint are a number in at most this base. Each digit costs a tick one Riccati step. */
const LARGEST_RADIX = 20;

/** Some ticks of optimal control: z = [y, 1] moves to Az + Lv, where LLᵀ = G, and that costs ½zᵀHz + ½|v|². */
interface Span {
  readonly A: Matrix;
  readonly G: Matrix;
  readonly H: Matrix;
}

function join(first: Span, second: Span): Span {
  const coupling = add(identity(first.A.length), multiply(first.G, second.H));
  const closed = solve(coupling, first.A);
  return {
    A: multiply(second.A, closed),
    G: add(second.G, congruence(solve(coupling, first.G), transpose(second.A))),
    H: add(first.H, multiply(transpose(first.A), multiply(second.H, closed))),
  };
}

/** The span repeated 1, 2, … `count` times. */
function multiples(span: Span, count: number): Span[] {
  const spans = [span];
  while (spans.length < count) spans.push(join(spans[spans.length - 1], span));
  return spans;
}

/** An upper triangular U with UᵀU = `form`, which may be singular. The ridge is far below a float's rounding. */
function rootOf(form: Matrix): number[][] {
  const ridge = 1e-14 * normOf(form) + 1e-40;
  const lower = cholesky(form.map((row, k) => row.with(k, row[k] * (1 + 1e-10) + ridge)));
  return transpose(lower ?? refuseExport("its dynamics grow too fast over the horizon for single precision"));
}

/** One tick, and the control in the user's units as a function of [v, y, 1]. */
function oneTick(sampling: Sampling): { span: Span; L: Matrix; control: Matrix } {
  const { problem, tick, controlScale } = sampling;
  const { transition, cost } = discretise(sampling, problem.running);
  const [d, m] = [problem.dimension, controlScale.length];
  const [z, held] = [[...problem.b.keys(), d + m], controlScale.map((_, j) => d + j)];
  const block = (whole: Matrix, rows: number[], columns: number[]): Matrix =>
    rows.map((i) => columns.map((j) => whole[i][j]));
  const R = add(block(cost, held, held), scaled(identity(m), tick));
  const [Gamma, cross] = [block(transition, z, held), block(cost, held, z)];
  // The held control is root·v − gain·z, which leaves the cost with no cross term.
  const [root, gain] = [inverse(rootOf(R)), solve(R, cross)];
  const L = multiply(Gamma, root);
  const A = subtract(block(transition, z, z), multiply(Gamma, gain));
  const H = subtract(block(cost, z, z), multiply(transpose(cross), gain));
  // `discretise` leaves out the running cost's constant, without which the form is not a sum of squares.
  H[d][d] += 2 * tick * problem.running.c;
  const control = root.map((row, j) => [...row, ...gain[j].map((entry) => -entry)]);
  return { span: { A, G: multiply(L, transpose(L)), H }, L, control: multiply(controlScale, control) };
}

/** A `struct span`, for a factor of G given by its columns. */
function spanTable({ A, G, H }: Span, inputs?: Matrix): Initialiser {
  const d = A.length - 1;
  const leading = (whole: Matrix): Matrix => matrix(d, d, (i, j) => whole[i][j]);
  const motion = [...(inputs ?? rootOf(leading(G))), ...transpose(A)].map((entries) => entries.slice(0, d));
  // The last row of H's root is a constant that all terms share, so any corner that keeps it real will do.
  const raised = H.with(d, H[d].with(d, 2 * Math.abs(H[d][d]) + 1));
  return [motion, rootOf(raised).slice(0, d)];
}

export interface SpanTables {
  /** The ticks in the horizon, and between two checkpoints. */
  readonly ticks: number;
  readonly stride: number;
  readonly checkpoints: number;
  readonly radix: number;
  readonly tick: Initialiser;
  /** [digit][value − 1]: the span of value·radix^digit ticks. */
  readonly spans: readonly Initialiser[];
  /** [control][v, y, 1]. */
  readonly control: Matrix;
}

export function spanTables(sampling: Sampling): SpanTables {
  const { P } = sampling.problem.running;
  if (eigen(P).values.some((value) => value < -1e-12 * normOf(P))) refuseExport("its Q is not positive semidefinite");
  const ticks = Math.ceil(1 / sampling.tick - HALF_TICK);
  const stride = Math.ceil(ticks / CHECKPOINTS);
  const digits = Math.ceil(Math.log(stride + 0.5) / Math.log(LARGEST_RADIX));
  const radix = Math.ceil((stride + 0.5) ** (1 / digits));
  const { span, L, control } = oneTick(sampling);
  const rows = [multiples(span, radix)];
  while (rows.length < digits) rows.push(multiples(rows[rows.length - 1][radix - 1], radix));
  const spans = rows.map((row) => row.slice(0, -1).map((entry) => spanTable(entry)));
  const tick = spanTable(span, transpose(L));
  return { ticks, stride, checkpoints: Math.ceil(ticks / stride), radix, tick, spans, control };
}
