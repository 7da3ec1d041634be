// A robot with a footprint, or a car. This folder is loaded on demand, so a round robot pays nothing for it.
import { ThetaflowError } from "../../../formats/errors.js";
import type { Robot } from "../../../formats/robot.js";
import type { FloorLoadOptions } from "../api.js";
import { type Body, discAt } from "../body.js";
import { kinematicsOf } from "../drives/all.js";
import type { Kinematics } from "../drives/drive.js";
import type { LoadedRobot } from "../pilot.js";
import { Scales, sightOf } from "../scales.js";
import { Collider, Probe } from "./collider.js";
import { type Corners, LARGEST, nearestOnOutline, reachOf, readFootprint } from "./footprint.js";
import { ShapedPilot } from "./pilot.js";
import { Situation } from "./situation.js";
import { exampleOf, warmUp } from "./warm-up.js";

/** The places along the robot's back, as shares of its width. */
const REAR = [0.03, 0.25, 0.5, 0.75, 0.97];

function withFootprint(robot: Robot, { footprint: given }: FloorLoadOptions): Robot {
  const refuse = (cause: string): never => {
    if (given === undefined) throw new ThetaflowError("bad-bundle", `The bundle's robot.footprint ${cause}`);
    throw new ThetaflowError("bad-option", `footprint ${cause}`);
  };
  if (given === undefined && !robot.footprint) return robot;
  if (!kinematicsOf(robot).hasHeading)
    refuse(`needs a robot with a heading, which a ${robot.drive} drive lacks: give a radius`);
  const footprint = readFootprint(given ?? robot.footprint, refuse);
  const radius = reachOf(footprint);
  if (radius > LARGEST)
    refuse(`reaches ${radius} m from the centre of turn, and may reach ${LARGEST} m. It is in metres`);
  return { ...robot, footprint, radius };
}

/** How far any point of the body can be, during one period, from where steady motion between its two poses would put it. */
function deviationOf({ robot, deviation }: Kinematics): number {
  const { speed, acceleration, turnAcceleration, steering = 0, steeringRate = 0, wheelbase = 1 } = robot;
  const steered = (acceleration * Math.tan(steering) + (speed * steeringRate) / Math.cos(steering) ** 2) / wheelbase;
  return deviation + (robot.radius * (turnAcceleration ?? steered) * robot.period ** 2) / 8;
}

function rearOf(corners: Corners): number[][] {
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  return REAR.map((share) => [Math.min(...xs), Math.min(...ys) + share * (Math.max(...ys) - Math.min(...ys))]);
}

function polygonAt(corners: Corners, reach: number, x: number, y: number, heading: number): Body {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const depth = (east: number, north: number): number =>
    nearestOnOutline(corners, cos * (east - x) + sin * (north - y), cos * (north - y) - sin * (east - x)).depth;
  return { x, y, reach, depth };
}

export function shapedRobot(described: Robot, options: FloorLoadOptions): LoadedRobot {
  const robot = withFootprint(described, options);
  const { footprint, radius } = robot;
  const [drive, body, probe] = [kinematicsOf(robot), new Collider(robot), new Probe()];
  const [any, { inscribed, halfWidth }] = [new Collider({ radius }), body];
  const sight = { ...sightOf({ ...robot, radius: halfWidth }), range: radius + halfWidth };
  const scales = new Scales(drive, sight, options, { inscribed, halfWidth, deviation: deviationOf(drive) });
  return {
    drive,
    scales,
    rear: rearOf(footprint ?? [-radius, radius].map((y) => [-radius, y])),
    bodyAt: (x, y, heading) =>
      footprint && !Number.isNaN(heading) ? polygonAt(footprint, radius, x, y, heading) : discAt(x, y, inscribed),
    measure(walls, place) {
      probe.set(place).heading ||= 0;
      (Number.isNaN(place.heading) ? any : body).measure(walls, probe);
      place.gap = probe.gap;
    },
    createPilot: (senses) => new ShapedPilot(new Situation(drive, body, scales, senses)),
  };
}

/** For each kind of drive, since each has code of its own. */
const warmed = new Map<string, Promise<void>>();

export async function loadShaped(described: Robot, options: FloorLoadOptions): Promise<LoadedRobot> {
  const [robot, { drive }] = [shapedRobot(described, options), described];
  if (!warmed.has(drive)) warmed.set(drive, warmUp(shapedRobot(exampleOf(drive), {}), options.simd ?? true));
  await warmed.get(drive);
  return robot;
}
