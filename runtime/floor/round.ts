// A robot that is a disc, and can turn on the spot or has no front.
import type { Robot, RobotBundle } from "../../formats/robot.js";
import { policyLayers } from "../../formats/schema/robot.js";
import type { FloorLoadOptions } from "./api.js";
import { discAt } from "./body.js";
import { driveOf } from "./drives/table.js";
import { Perceptron } from "./driving/perceptron.js";
import { RoundPilot } from "./driving/pilot.js";
import { ClearanceProbe } from "./maps/clearance.js";
import type { LoadedRobot } from "./pilot.js";
import { Scales, sightOf } from "./scales.js";

/** The places along its back, as angles from straight behind. */
const REAR = [-1.2, -0.6, 0, 0.6, 1.2];

export async function loadRound(
  robot: Robot,
  policy: RobotBundle["policy"],
  options: FloorLoadOptions,
): Promise<LoadedRobot> {
  const drive = driveOf(robot);
  const scales = new Scales(drive, policy ?? sightOf(robot), options);
  const network = policy && (await Perceptron.create(policyLayers(policy.onnx), options.simd ?? true));
  const probe = new ClearanceProbe();
  return {
    drive,
    scales,
    rear: REAR.map((angle) => [-robot.radius * Math.cos(angle), robot.radius * Math.sin(angle)]),
    bodyAt: (x, y) => discAt(x, y, robot.radius),
    measure(walls, place) {
      probe.x = place.x;
      probe.y = place.y;
      walls.measure(probe);
      place.gap = probe.distance - scales.radius;
    },
    createPilot: (senses) => new RoundPilot(drive, scales, network, senses),
  };
}
