import { goal, type Report, type RobotBundle, type Runtime } from "thetaflow";
import { LatestJob } from "../latest-job.js";
import type { Point } from "./map.js";
import { Vehicle } from "./vehicle.js";

/** A robot with a runtime and a goal of its own. */
export class Driver {
  readonly vehicle: Vehicle;
  goal: Point;
  report?: Report;
  /** For how many seconds it has had a plan and has not been "moving". */
  stoodFor = 0;
  readonly #jobs = new LatestJob();

  constructor(
    readonly runtime: Runtime<RobotBundle>,
    start: Point,
  ) {
    this.vehicle = new Vehicle(runtime, runtime.bundle.robot, start);
    this.goal = start;
  }

  get planning(): boolean {
    return this.#jobs.busy;
  }

  sendTo(point: Point, onPlan?: () => void): void {
    this.goal = point;
    this.stoodFor = 0;
    this.#jobs.run(async () => {
      const report = await this.runtime.fit(goal(point), { from: this.vehicle.body.state });
      if (!report.adopted) return;
      this.report = report;
      onPlan?.();
    });
  }

  /** Call it after each tick. */
  watch(): void {
    const { robot, state } = this.vehicle.body;
    this.stoodFor = this.planning || this.runtime.progress(state) === "moving" ? 0 : this.stoodFor + robot.period;
  }

  /** Stops its planning. Its runtime is its owner's to dispose of. */
  stop(): void {
    this.#jobs.cancel();
    this.runtime.cancel();
  }
}
