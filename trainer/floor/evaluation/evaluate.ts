// What `evaluate` finds for a wheeled robot. docs/reference/cli.md says how each figure is measured.
import { ThetaflowError } from "../../../formats/errors.js";
import { isShaped, type RobotBundle } from "../../../formats/robot.js";
import type { Grid } from "../../../runtime/core/maps/grid.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import type { Progress } from "../../../runtime/core/report.js";
import { readMap } from "../../../runtime/floor/maps/node.js";
import { FIRST_STREAM } from "../../core/findings.js";
import type { Findings } from "../../core/findings.js";
import type { Point } from "../../core/plots/svg.js";
import { drawTrips, pursuitBundle, randomTrips, type Trips } from "../scenarios/trips.js";
import { driveTrips, figuresOf, type FloorFigures, outlinesOf, pathOf, type TripResult } from "./closed-loop.js";

export interface FloorOptions {
  readonly map?: string | URL | Grid;
  readonly seed: number;
  readonly goals: number;
  readonly starts: number;
}

/** One trip, which `thetaflow drive` can repeat. */
export interface TripCase {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly progress: Progress;
  readonly seconds: number;
  readonly baselineProgress: Progress;
  readonly baselineSeconds: number;
}

export interface FloorEvaluation extends Omit<Findings, "residual" | "statuses"> {
  readonly kind: "floor";
  /** Whether the trips were on the map that was given, or each goal on a random floor of its own. */
  readonly floors: "given" | "random";
  readonly starts: number;
  /** Set for a robot with a footprint, or a car. */
  readonly isShaped?: boolean;
  readonly figures: FloorFigures;
  /** Pursuit of the same routes, behind the same braking check. For a footprint, it is the robot taken as its disc. */
  readonly baseline: FloorFigures;
  readonly cases: readonly TripCase[];
  /** The trips to the first goal. */
  readonly scene: {
    readonly floor: Grid;
    readonly goal: Point;
    readonly paths: readonly (readonly Point[])[];
    /** The footprint along the first of them, if the robot has one. */
    readonly outlines?: readonly (readonly Point[])[];
    readonly baselinePaths: readonly (readonly Point[])[];
  };
}

async function drawSuite({ robot }: RobotBundle, options: FloorOptions): Promise<[Trips[], string[]]> {
  const { map, seed, goals, starts } = options;
  const wanted = { goals, starts, random: seededRandom(seed, FIRST_STREAM) };
  if (map === undefined) return [await randomTrips(robot, wanted), []];
  const floor = typeof map === "string" || map instanceof URL ? await readMap(map) : { ...map, warnings: [] };
  return [await drawTrips(robot, floor, wanted), [...floor.warnings]];
}

function warningsOf({ policy, robot }: RobotBundle, figures: FloorFigures, baseline: FloorFigures): string[] {
  const { trips, arrived, touched, seconds } = figures;
  const warnings: string[] = [];
  if (touched > 0) warnings.push(`${touched} of ${trips} trips touched a wall.`);
  if (arrived < trips) warnings.push(`${trips - arrived} of ${trips} trips did not arrive.`);
  if (isShaped(robot)) return warnings;
  if (!policy) warnings.push("The bundle has no policy, so it drives by pursuit, as the baseline does.");
  else if (!(seconds < baseline.seconds)) warnings.push("The policy is no faster than pursuit.");
  return warnings;
}

export async function evaluateFloor(bundle: RobotBundle, options: FloorOptions): Promise<FloorEvaluation> {
  const { name, robot, training } = bundle;
  const { map, seed, goals, starts } = options;
  const [suite, warnings] = await drawSuite(bundle, options);
  if (suite.length === 0) {
    const message = `The map has no room for a trip by a robot of radius ${robot.radius} m: check its resolution and its thresholds`;
    throw new ThetaflowError("bad-map", [message, ...warnings].join("\n"));
  }
  if (suite.length < goals) warnings.push(`Only ${suite.length} of ${goals} goals were found room for.`);

  const asDisc = pursuitBundle(name, { ...robot, footprint: undefined });
  const [ours, pursued] = [await driveTrips(bundle, suite), await driveTrips(asDisc, suite)];
  const [figures, baseline] = [figuresOf(ours, suite), figuresOf(pursued, suite)];
  const cases = suite
    .flatMap(({ goal, starts }) => starts.map(({ pose }) => ({ from: pose, to: goal })))
    .map((trip, k) => ({
      ...trip,
      progress: ours[k].progress,
      seconds: ours[k].seconds,
      baselineProgress: pursued[k].progress,
      baselineSeconds: pursued[k].seconds,
    }));
  const [{ floor, goal }] = suite;
  const firstPaths = (results: readonly TripResult[]): Point[][] => results.slice(0, starts).map(pathOf);
  return {
    kind: "floor",
    name,
    floors: map === undefined ? "random" : "given",
    seed,
    goals: suite.length,
    starts,
    warnings: [...warnings, ...warningsOf(bundle, figures, baseline)],
    ...(isShaped(robot) && { isShaped: true }),
    figures,
    baseline,
    cases,
    scene: {
      floor,
      goal: { x: goal[0], y: goal[1] },
      paths: firstPaths(ours),
      outlines: outlinesOf(robot, ours[0]),
      baselinePaths: firstPaths(pursued),
    },
    curve: training.curve,
  };
}
