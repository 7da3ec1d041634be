// From a source to a scene of its bundle's kind.
import { decodeBundle } from "thetaflow/formats";
import { type AnyBundle, builtIn, type Bundle, isArmBundle, isRobotBundle } from "thetaflow/web";
import { loadArm, loadFloor, loadOperator } from "thetaflow/web";
import { ArmScene } from "./arm/scene.js";
import { ArmSimulation } from "./arm/simulation.js";
import { bytesOf } from "./files.js";
import { FloorScene } from "./floor/scene.js";
import { FloorSimulation } from "./floor/simulation.js";
import type { LatestJob } from "./latest-job.js";
import { FlightScene } from "./operator/flight/scene.js";
import { Flight, FLIGHT_TICKS } from "./operator/flight/simulation.js";
import { SwarmScene } from "./operator/swarm/scene.js";
import { TICKS, worldOf } from "./operator/world.js";
import type { Scene } from "./scene.js";
import { office, type PartName, type Source } from "./sources.js";

export interface OpenOptions {
  /** In metres, for a map that is a picture. */
  readonly pictureWidth: number;
  /** Whether the operator runs on onnxruntime-web, which is 15 MB, in place of the built-in engine. */
  readonly usesOnnxRuntime: boolean;
}

export interface Opened {
  readonly part: PartName;
  readonly scene: Scene;
}

/** The first plan comes before the view, or its time would include the compiling of shaders. */
async function planned<Simulation extends { plans: LatestJob }>(simulation: Simulation): Promise<Simulation> {
  await simulation.plans.finished();
  return simulation;
}

/** A filter serves one robot, so a system with constraints is shown alone, and any other as a swarm. */
async function openOperator(bundle: Bundle, { usesOnnxRuntime }: OpenOptions): Promise<Scene> {
  const world = worldOf(bundle);
  const { horizon, constraints } = world.equation;
  const period = horizon / (constraints ? FLIGHT_TICKS : TICKS);
  const runtime = await loadOperator(bundle, { period, engine: usesOnnxRuntime ? undefined : builtIn });
  try {
    return constraints ? new FlightScene(await planned(new Flight(runtime, world))) : new SwarmScene(runtime, world);
  } catch (error) {
    await runtime.dispose();
    throw error;
  }
}

export async function openScene({ bundle: file, map = office }: Source, options: OpenOptions): Promise<Opened> {
  const bundle = decodeBundle<AnyBundle>(await bytesOf(file));
  if (isRobotBundle(bundle)) {
    const grid = await map.read(options.pictureWidth);
    const simulation = await FloorSimulation.create(await loadFloor(bundle), grid);
    return { part: "floor", scene: new FloorScene(await planned(simulation), grid.warnings) };
  }
  if (!isArmBundle(bundle)) return { part: "operator", scene: await openOperator(bundle, options) };
  const simulation = await ArmSimulation.create(await loadArm(bundle));
  return { part: "arm", scene: new ArmScene(await planned(simulation)) };
}
