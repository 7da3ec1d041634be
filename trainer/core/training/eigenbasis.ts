import * as tf from "@tensorflow/tfjs";
import { scalar } from "../nn/constants.js";

const NEWTON_SCHULZ_ROUNDS = 3;

/** The nearest orthogonal matrix, for singular values within about 20 % of one. */
function orthogonalise(nearly: tf.Tensor, identity: tf.Tensor): tf.Tensor {
  const threeHalves = tf.mul(identity, scalar(1.5));
  let q = nearly;
  for (let round = 0; round < NEWTON_SCHULZ_ROUNDS; round++) {
    q = tf.matMul(q, tf.sub(threeHalves, tf.mul(tf.matMul(q, q, true), scalar(0.5))));
  }
  return q;
}

/**
 * Turns an orthogonal basis toward the eigenvectors of a positive semidefinite matrix, by taking every Jacobi rotation
 * at once. It needs products alone, where a QR step would have to leave the device.
 */
export function turnTowardEigenvectors(basis: tf.Tensor, symmetric: tf.Tensor, identity: tf.Tensor): tf.Tensor {
  const projected = tf.matMul(basis, tf.matMul(symmetric, basis), true);
  const m = tf.div(projected, tf.add(tf.max(projected), scalar(1e-30)));
  const values = tf.sum(tf.mul(m, identity), 1, true);
  const gaps = tf.sub(tf.reshape(values, [1, -1]), values);
  // mᵢⱼ / gap where the gap is wide, and bounded where it is not.
  const raw = tf.div(tf.mul(m, gaps), tf.add(tf.add(tf.square(gaps), tf.square(m)), scalar(1e-14)));
  const angles = tf.mul(tf.sub(raw, tf.transpose(raw)), scalar(0.5));
  // The eighth root of Σσ⁸ bounds the largest singular value. Holding it to one keeps the turn within [1, √2].
  const square = tf.matMul(angles, angles);
  const bound = tf.sqrt(tf.sqrt(tf.sqrt(tf.sum(tf.square(tf.matMul(square, square))))));
  const turn = tf.add(identity, tf.div(angles, tf.maximum(bound, scalar(1))));
  return orthogonalise(tf.mul(tf.matMul(basis, turn), scalar(1 / 1.15)), identity);
}
