// The field of a soft-min term among obstacles: Riccati's equation for the quadratic, and a network for the correction.
import type { Ops, Program } from "../../../formats/ops.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { type CorrectionSize, rowLayout } from "../../../runtime/operator/soft-min/row.js";
import type { Named } from "../../core/nn/layers.js";
import { constants, dense, networkWeights, silu, stackOf, type Weight } from "../../core/nn/layers.js";
import { riccatiRate } from "./riccati.js";

export interface CorrectedShape extends CorrectionSize {
  readonly dimension: number;
  readonly width: number;
  readonly depth: number;
}

/** A quantity and its derivative in s. */
export interface Moving<T> {
  readonly value: T;
  readonly rate: T;
}

/** The share of the horizon over which a correction does half of its growing. */
const RISE = 0.2;
/** The size of z when the network's outputs have size 1. */
const GAIN = 3;

export function correctedWeights(shape: CorrectedShape, random: Random): Named<Weight> {
  const { descriptor, clock, z, width: end } = rowLayout(shape.dimension, shape);
  const { width, depth } = shape;
  const inputs = clock - descriptor + 2;
  const hidden = stackOf("field", depth, (k) =>
    k === 0 ? { inputs, outputs: width, gain: Math.sqrt(inputs) } : { inputs: width, outputs: width, gain: 1.4 },
  );
  return networkWeights({ ...hidden, "field.out": { inputs: width, outputs: end - z, gain: 0.1 } }, random);
}

function movingDense<T>(ops: Ops<T>, weights: Named<T>, name: string, x: Moving<T>): Moving<T> {
  return { value: dense(ops, weights, name, x.value), rate: ops.matMul(x.rate, weights[`${name}.weights`]) };
}

function movingSilu<T>(ops: Ops<T>, x: Moving<T>): Moving<T> {
  const gate = ops.sigmoid(x.value);
  const value = ops.mul(x.value, gate);
  return { value, rate: ops.mul(x.rate, ops.sub(ops.add(gate, value), ops.mul(gate, value))) };
}

/** [row][descriptor] and [row][1]. */
interface TermsAtTimes<T> {
  readonly descriptor: T;
  readonly s: T;
}

const riseAt = <T>(ops: Ops<T>, s: T): T => ops.mul(ops.div(s, ops.add(s, RISE)), 1 + RISE);

/** z = rise(s)·network(descriptor, s). */
export function correctionValue<T>(ops: Ops<T>, weights: Named<T>, depth: number, at: TermsAtTimes<T>): T {
  const rise = riseAt(ops, at.s);
  let hidden = ops.concat([at.descriptor, ops.sub(at.s, 0.5), ops.sub(rise, 0.5)]);
  for (let k = 0; k < depth; k++) hidden = silu(ops, dense(ops, weights, `field.${k}`, hidden));
  return ops.mul(dense(ops, weights, "field.out", hidden), ops.mul(rise, GAIN));
}

/**
 * z, with its derivative in s carried through the layers. The field is that derivative, so training can visit any term
 * at any time without integrating up to it.
 */
export function correction<T>(ops: Ops<T>, weights: Named<T>, depth: number, at: TermsAtTimes<T>): Moving<T> {
  const { descriptor, s } = at;
  const one = ops.add(ops.mul(s, 0), 1);
  const shifted = ops.add(s, RISE);
  const rise = {
    value: riseAt(ops, s),
    rate: ops.div(ops.mul(one, RISE * (1 + RISE)), ops.mul(shifted, shifted)),
  };
  let hidden = {
    value: ops.concat([descriptor, ops.sub(s, 0.5), ops.sub(rise.value, 0.5)]),
    rate: ops.concat([ops.mul(descriptor, 0), one, rise.rate]),
  };
  for (let k = 0; k < depth; k++) hidden = movingSilu(ops, movingDense(ops, weights, `field.${k}`, hidden));
  const out = movingDense(ops, weights, "field.out", hidden);
  const [gain, gainRate] = [ops.mul(rise.value, GAIN), ops.mul(rise.rate, GAIN)];
  return { value: ops.mul(out.value, gain), rate: ops.add(ops.mul(out.rate, gain), ops.mul(out.value, gainRate)) };
}

/** V on whole rows. */
export function correctedField(problem: UnitProblem, shape: CorrectedShape, weights: Named<Weight>): Program {
  const layout = rowLayout(shape.dimension, shape);
  return (ops, theta) => {
    const descriptor = ops.slice(theta, layout.descriptor, layout.clock);
    const s = ops.slice(theta, layout.clock, layout.z);
    return ops.concat([
      riccatiRate(ops, problem, ops.slice(theta, 0, layout.descriptor)),
      ops.mul(descriptor, 0),
      ops.add(ops.mul(s, 0), 1),
      correction(ops, constants(ops, weights), shape.depth, { descriptor, s }).rate,
    ]);
  };
}
