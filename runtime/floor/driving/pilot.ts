// A round robot's proposal:  route ahead → policy or pursuit → movers
import type { Sliced } from "../../core/numerics/slices.js";
import { Avoidance } from "../avoidance/avoidance.js";
import { GiveWay } from "../avoidance/give-way.js";
import type { Situation } from "../avoidance/rollout.js";
import type { Drive } from "../drives/drive.js";
import type { Command } from "../drives/motion.js";
import { Line } from "../following/line.js";
import { LineGuide } from "../following/line-guide.js";
import type { Clearance } from "../maps/clearance.js";
import type { Aims, Course, Pilot, Senses } from "../pilot.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Scales } from "../scales.js";
import { type Finding, noRoomFor, noRouteFrom, noRouteFromLine } from "../verdict.js";
import { DiscTest } from "./disc-test.js";
import { FieldGuide, type Guide } from "./guide.js";
import type { Perceptron } from "./perceptron.js";
import { Route } from "./route.js";
import { Stall } from "./stall.js";
import { Steering } from "./steering.js";

class RoundCourse implements Course {
  constructor(
    readonly aims: Aims,
    readonly guide: Guide,
    private readonly scales: Scales,
  ) {}

  // eslint-disable-next-line require-yield -- for a disc, the cost to go is the whole plan
  *assess(plan: CostToGo, from?: readonly number[]): Sliced<Finding> {
    const { moved } = plan;
    if (plan.least === Infinity) return { obstacle: noRoomFor(this.aims.targets), moved };
    const cutOff = this.guide.cutOff(plan);
    return { obstacle: cutOff ? noRouteFromLine(cutOff) : noRouteFrom(plan, this.scales, from), moved };
  }

  copy(): RoundCourse {
    return new RoundCourse(this.aims, this.guide.copy(), this.scales);
  }
}

export class RoundPilot implements Pilot {
  readonly test: DiscTest;
  course?: RoundCourse;
  isUnderWay = false;

  readonly #situation: Situation;
  readonly #avoidance: Avoidance;

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
    policy: Perceptron | undefined,
    private readonly senses: Senses,
  ) {
    const { motion, movers } = senses;
    this.test = new DiscTest(drive, scales);
    this.#situation = {
      ...{ motion, movers, guide: new FieldGuide(), route: new Route(scales.ahead) },
      ...{
        steering: new Steering(drive, scales, policy),
        stall: new Stall(drive, scales),
        giveWay: new GiveWay(scales, movers),
      },
    };
    this.#avoidance = new Avoidance(drive, scales, this.#situation);
  }

  get isBlocked(): boolean {
    return this.#situation.stall.isBlocked;
  }

  courseFor(aims: Aims): RoundCourse {
    const { scales } = this;
    const { robot } = this.drive;
    const guide = aims.line ? new LineGuide(new Line(aims.line, robot), scales, robot.acceleration) : new FieldGuide();
    return new RoundCourse(aims, guide, scales);
  }

  begin(course: RoundCourse): void {
    this.course = course;
    this.#situation.guide = course.guide;
    this.#situation.steering.setTolerance(course.aims.within);
    this.forgetProgress();
  }

  forgetProgress(): void {
    const { steering, stall, giveWay } = this.#situation;
    steering.isParked = false;
    stall.reset();
    giveWay.reset();
    this.#avoidance.reset();
  }

  propose(plan: CostToGo, walls: Clearance, command: Command): boolean {
    const { guide, motion, route } = this.#situation;
    guide.update(plan, motion);
    const hasRoute = (this.isUnderWay = guide.trace(plan, motion, route));
    if (hasRoute) this.#steer(plan, walls, command);
    else this.skip();
    return hasRoute;
  }

  skip(): void {
    this.#situation.stall.reset();
  }

  costToGo(plan: CostToGo): number {
    const { guide, motion, route } = this.#situation;
    return guide.trace(plan, motion, route) ? route.cost : Infinity;
  }

  hasArrived(): boolean {
    const { steering, motion, route } = this.#situation;
    return steering.hasArrived(motion, route);
  }

  outline(plan: CostToGo): number[][] {
    return this.#situation.guide.outline(plan, this.#situation.motion);
  }

  #steer(plan: CostToGo, walls: Clearance, command: Command): void {
    const { clock, step } = this.senses;
    const { motion, route, steering, stall, giveWay, movers } = this.#situation;
    steering.update(motion, route, step);
    this.isUnderWay = !(steering.isParked && steering.hasArrived(motion, route));
    if (this.isUnderWay) stall.update(route, steering, this.senses);
    else stall.reset();
    if (steering.isParked) return steering.park(motion, route, step, command);
    steering.pursues = stall.isStalled;
    giveWay.update(motion, route, clock);
    if (movers.end > 0 && this.#avoidance.steer(step, plan, walls, command)) return;
    steering.follow(motion, route, step, walls, command);
  }
}
