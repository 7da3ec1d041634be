import * as tf from "@tensorflow/tfjs";
import { ThetaflowError } from "../../../formats/errors.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { isShaped, observationWidth, type Robot, type RobotBundle } from "../../../formats/robot.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { driveOf } from "../../../runtime/floor/drives/table.js";
import { Scales, sightOf } from "../../../runtime/floor/scales.js";
import { constants } from "../../core/nn/layers.js";
import { createVariables, readWeights } from "../../core/nn/weights.js";
import type { Settings } from "../../core/training/settings.js";
import type { Recipe, Task } from "../../core/training/task.js";
import { driveTrips, figuresOf } from "../evaluation/closed-loop.js";
import type { RobotProblem } from "../problem.js";
import { pursuitBundle, randomTrips } from "../scenarios/trips.js";
import { policyProgram, PolicyTape, policyWeights } from "./network.js";
import { drawScenes, Pool } from "./pool.js";
import { Rollout, STEPS } from "./rollout.js";

/** The streams of the seed for the weights, the floors to train on, and those held out. */
const [WEIGHT_STREAM, FLOOR_STREAM, HELD_OUT_STREAM] = [0, 1, 2];

/** The share of robots that are replaced at each step, besides those that have arrived or touched. */
const TURNOVER = 0.05;

/** In ranking checkpoints, what a unit of roughness counts for beside a unit of slowness. */
const ROUGHNESS_WEIGHT = 0.3;

async function validator(robot: Robot, seed: number): Promise<Task<RobotBundle>["validate"]> {
  const suite = await randomTrips(robot, { goals: 32, starts: 4, random: seededRandom(seed, HELD_OUT_STREAM) });
  const pursuit = figuresOf(await driveTrips(pursuitBundle("pursuit", robot), suite), suite);
  return async (bundle) => {
    const figures = figuresOf(await driveTrips(bundle, suite), suite);
    return {
      error: figures.slowness,
      score: figures.slowness + ROUGHNESS_WEIGHT * figures.roughness,
      baseline: pursuit.slowness,
      metrics: { ...figures, pursuitSlowness: pursuit.slowness, pursuitRoughness: pursuit.roughness },
    };
  };
}

async function createTask({ robot, policy }: RobotProblem, settings: Settings): Promise<Task<RobotBundle>> {
  const { seed, batch, method, augment } = settings;
  if (isShaped(robot)) {
    throw new ThetaflowError(
      "bad-problem",
      "A robot with a footprint, or a car, has no policy to train: leave out steps, or give 0",
    );
  }
  if (method !== "adjoint" || augment > 0) {
    throw new ThetaflowError("bad-problem", "training.method and training.augment do not apply to a robot");
  }
  const [drive, sight] = [driveOf(robot), sightOf(robot)];
  const scales = new Scales(drive, sight);
  const widths = [observationWidth(sight), ...Array<number>(policy.depth).fill(policy.width), 2];
  const initial = policyWeights(widths, seededRandom(seed, WEIGHT_STREAM));
  const tape = await PolicyTape.create(initial, batch * STEPS);
  const rollout = new Rollout(drive, scales, tape);
  const pool = new Pool(drive, scales, await drawScenes(drive, scales, seededRandom(seed, FLOOR_STREAM)));
  const validate = await validator(robot, seed);
  let robots: Float32Array = new Float32Array(batch * pool.width).fill(-1);
  const weights = createVariables(initial);
  const state = createVariables({ robots: { shape: [batch, pool.width], values: robots } });

  return {
    weights,
    state,
    async prepare() {
      tape.load(await readWeights(weights));
      robots = (await readWeights(state)).robots.values;
    },
    step(random) {
      let loss = 0;
      for (let k = 0; k < batch; k++) {
        const row = robots.subarray(k * pool.width, (k + 1) * pool.width);
        const plan = pool.take(row, rollout.states[0], random);
        loss += rollout.forward(plan, k * STEPS) / batch;
        rollout.backward(plan, k * STEPS, 1 / batch);
        const kept = 2 + random.index(STEPS / 2);
        const hasArrived = rollout.routes[kept].length < 0.5 * robot.radius;
        row.set(rollout.states[kept], 1);
        if (random.uniform() < (hasArrived ? 0.5 : TURNOVER)) row[0] = -1;
      }
      state.robots.assign(tf.tensor(robots, state.robots.shape));
      return { loss: tf.scalar(loss), gradients: tape.gradients() };
    },
    async model() {
      const values = await readWeights(weights);
      const onnx = recordModel((ops, x) => policyProgram(ops, constants(ops, values), widths.length - 1, x), {
        width: widths[0],
      });
      return { policy: { ...sight, onnx } };
    },
    validate,
    dispose: () => tf.dispose([weights, state]),
  };
}

/** Learns a robot's policy on random floors, by differentiating through simulated driving. */
export const floorRecipe: Recipe<RobotProblem, RobotBundle> = {
  defaults: () => ({
    steps: 3000,
    batch: 128,
    points: STEPS,
    rate: 3e-3,
    optimiser: "soap",
    schedule: "cosine",
    clip: 1,
    plateau: 0,
    method: "adjoint",
    augment: 0,
    validations: 8,
  }),
  createTask,
};
