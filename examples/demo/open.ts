// From a source to a scene of its bundle's kind.
import { type AnyBundle, builtIn, type Bundle, type Engine, isRobotBundle, loadRuntime } from "thetaflow/web";
import type { RobotBundle, Runtime } from "thetaflow/web";
import { ArmScene } from "./arm/scene.js";
import { FloorScene } from "./floor/scene.js";
import { FloorSimulation } from "./floor/simulation.js";
import { LinearScene } from "./linear/scene.js";
import { TICKS, worldOf } from "./linear/world.js";
import type { Scene } from "./scene.js";
import { office, type Source } from "./sources.js";

/** With no engine it is onnxruntime-web. An arm has a period of its own, and a linear system's follows from its horizon. */
export function loadOn(bundle: Bundle, engine?: Engine): Promise<Runtime> {
  const period = bundle.arm ? undefined : worldOf(bundle).equation.horizon / TICKS;
  return loadRuntime(bundle, { engine, period });
}

/** It begins on the built-in engine, so that things move while onnxruntime-web's 15 MB are on their way. */
export async function openScene({ bundle: file, map = office }: Source, pictureWidth: number): Promise<Scene> {
  let runtime = await loadRuntime<AnyBundle>(file instanceof File ? await file.arrayBuffer() : file, {
    engine: builtIn,
  });
  const { bundle } = runtime;
  try {
    if (isRobotBundle(bundle)) {
      const grid = await map.read(pictureWidth);
      return new FloorScene(await FloorSimulation.create(runtime as Runtime<RobotBundle>, grid), grid.warnings);
    }
    if (bundle.arm) return new ArmScene(runtime as Runtime);
    await runtime.dispose();
    runtime = await loadOn(bundle, builtIn);
    return new LinearScene(runtime as Runtime);
  } catch (error) {
    await runtime.dispose();
    throw error;
  }
}
