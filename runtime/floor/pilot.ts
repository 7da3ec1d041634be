// What differs between a round robot and one with a footprint or a steered axle. The map, the cost to go, the stages of
// a tick and the braking check's rule are the same for both.
import type { Sliced } from "../core/numerics/slices.js";
import type { Clock } from "../core/tick.js";
import type { Tolerance } from "./api.js";
import type { Movers } from "./avoidance/movers.js";
import type { Body } from "./body.js";
import type { ClearanceTest } from "./braking-check.js";
import type { Kinematics } from "./drives/drive.js";
import { type Command, type Motion, Point, type Step } from "./drives/motion.js";
import type { Clearance } from "./maps/clearance.js";
import type { CostToGo } from "./planning/cost-to-go.js";
import type { Targets } from "./planning/targets.js";
import type { Scales } from "./scales.js";
import type { Finding } from "./verdict.js";

/** Where a robot stands, and its gap to the walls there. A heading of NaN stands for any. */
export class Place extends Point {
  heading = NaN;
  gap = NaN;
}

/** What a call of `fit` asks for. */
export interface Aims {
  readonly targets: Targets;
  /** The points of `follow`. */
  readonly line?: readonly (readonly number[])[];
  readonly within: Tolerance;
}

/** One goal, and how far a robot has got with it. */
export interface Course {
  /** Finishes the planning that the cost to go begins, from where the robot stands if that is known. */
  assess(plan: CostToGo, from?: readonly number[]): Sliced<Finding>;
  /** One for another pilot, which has got as far. */
  copy(): Course;
}

/** What a controller shows its pilot. Each is updated in place. */
export interface Senses {
  readonly clock: Clock;
  /** In a tick, the state in which the command will find the robot. In a query, the state that is asked about. */
  readonly motion: Motion;
  /** The conditions of this tick, and the user's own limits. */
  readonly step: Step;
  readonly limits: Step;
  readonly movers: Movers;
}

/** Proposes one robot's commands. Nothing rests on their being safe. */
export interface Pilot {
  readonly test: ClearanceTest;
  readonly course?: Course;
  /** At the last proposal: whether it had a route, and had yet to arrive. */
  readonly isUnderWay: boolean;
  readonly isBlocked: boolean;

  courseFor(aims: Aims): Course;
  /** Takes up a course that `courseFor` gave, or a copy of one. */
  begin(course: Course): void;
  /** Forgets how the goal was going, as after a restart. */
  forgetProgress(): void;
  /** Sets `command`, or returns false if the robot is to brake. */
  propose(plan: CostToGo, walls: Clearance, command: Command): boolean;
  /** Stands for `propose` in a tick that brakes for another reason. */
  skip(): void;

  /** The cost to go in metres, or Infinity if no route leads on. Queries change no later command. */
  costToGo(plan: CostToGo): number;
  /** Ask it just after `costToGo`. */
  hasArrived(): boolean;
  /** The whole route as [x, y] points. Ask it only where one leads on. */
  outline(plan: CostToGo): number[][];
  /** The path ahead as rows of a time and a state, if the pilot plans one. Otherwise its ticks are simulated. */
  forecast?(plan: CostToGo): number[];
}

/** What the forks of a robot's runtime share, apart from the map. */
export interface LoadedRobot {
  readonly drive: Kinematics;
  readonly scales: Scales;
  /** Places along the back of its outline, each as metres ahead of its centre and to its left. */
  readonly rear: readonly (readonly number[])[];
  /** With a heading of NaN, it is the part of the robot that is the same at every heading. */
  bodyAt(x: number, y: number, heading: number): Body;
  /** Sets the place's gap. It is never too large. */
  measure(walls: Clearance, place: Place): void;
  createPilot(senses: Senses): Pilot;
}
