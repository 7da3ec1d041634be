// The proposal of a robot with a footprint or a steered axle:  a trip from the search → the elastic band
import { atOnce } from "../../core/numerics/slices.js";
import { type Command, Motion } from "../drives/motion.js";
import { FieldGuide } from "../driving/guide.js";
import { Route } from "../driving/route.js";
import type { Clearance } from "../maps/clearance.js";
import type { Aims, Pilot } from "../pilot.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import { Band } from "./band/band.js";
import { NEXT } from "./band/system.js";
import { appendSchedule, rowOf, scheduleOf } from "./band/tracker.js";
import { ShapedCourse } from "./course.js";
import { Journey } from "./journey.js";
import type { Situation } from "./situation.js";
import { SweptTest } from "./swept-test.js";
import { Vehicle } from "./vehicle.js";

export class ShapedPilot implements Pilot {
  readonly test: SweptTest;

  #journey?: Journey;
  readonly #band: Band;
  readonly #route: Route;

  constructor(private readonly situation: Situation) {
    const { drive, body, scales, senses } = situation;
    this.test = new SweptTest(drive, body, scales);
    this.#band = new Band(new Vehicle(drive.robot), body, senses.movers);
    this.#route = new Route(scales.ahead);
  }

  get course(): ShapedCourse | undefined {
    return this.#journey?.course;
  }

  get isUnderWay(): boolean {
    return this.#journey?.isUnderWay ?? false;
  }

  get isBlocked(): boolean {
    return this.#journey?.headway.isBlocked ?? false;
  }

  courseFor(aims: Aims): ShapedCourse {
    const { drive, body, scales, senses } = this.situation;
    return new ShapedCourse(aims, body, scales, drive.robot.speed, (from) => {
      const [state, motion] = [new Float64Array(drive.dimension), new Motion()];
      for (let k = 0; k < state.length; k++) state[k] = from[k] ?? 0;
      drive.read(state, motion);
      drive.clamp(motion, motion, senses.limits);
      return this.situation.departureFrom(motion, senses.limits);
    });
  }

  begin(course: ShapedCourse): void {
    this.#journey = new Journey(course, this.situation, this.#band, this.test);
  }

  forgetProgress(): void {
    this.#journey?.headway.reset();
  }

  propose(plan: CostToGo, walls: Clearance, command: Command): boolean {
    const journey = this.#journey;
    if (!journey) return false;
    journey.cost = Infinity;
    if (this.#route.trace(plan, this.situation.senses.motion)) journey.cost = this.#route.cost;
    return journey.propose(plan, walls, command);
  }

  skip(): void {
    if (this.#journey) this.#journey.missed++;
    this.forgetProgress();
  }

  /** It is that of the disc that the body holds, so it leaves out the turns. */
  costToGo(plan: CostToGo): number {
    const journey = this.#journey;
    const { motion } = this.situation.senses;
    if (!journey || journey.isUnreachable) return Infinity;
    if (this.#route.trace(plan, motion)) return journey.course.lineLeft || this.#route.cost;
    // The disc's goal may be in a closed recess, which the body's was moved out of. Only the search can then tell.
    const outside = journey.course.moved.find((goal) => !this.#route.trace(plan, goal));
    return outside ? Math.hypot(outside.x - motion.x, outside.y - motion.y) : Infinity;
  }

  hasArrived(): boolean {
    return this.#journey?.hasArrived() ?? false;
  }

  /** Until the robot is driving a trip, and from anywhere else, it is the route of the cost to go. */
  outline(plan: CostToGo): number[][] {
    const rows = this.#journey?.tracker?.ahead();
    if (!rows) return new FieldGuide().outline(plan, this.situation.senses.motion);
    return Array.from({ length: rows.length / NEXT }, (_, k) => rows.slice(NEXT * k + 1, NEXT * k + 3));
  }

  /** From anywhere but where the robot is driving, it takes a search of its own. */
  forecast(plan: CostToGo): number[] {
    const { senses, scales } = this.situation;
    const { motion, limits } = senses;
    const rows = this.#journey?.tracker?.ahead();
    if (rows || !this.course || this.costToGo(plan) === Infinity) return rows ?? rowOf(motion);
    const departure = this.situation.departureFrom(motion, limits);
    const trip = atOnce(this.course.copy().route(plan, departure));
    if (typeof trip === "string" || trip.legs.length === 0) return rowOf(motion);
    return appendSchedule(rowOf(motion), scheduleOf(trip, departure.vehicle, scales, motion, departure.arc));
  }
}
