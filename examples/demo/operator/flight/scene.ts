import { type Object3D, Vector3 } from "three";
import { TickClock } from "../../frames.js";
import type { Readout, Scene, Tool } from "../../scene.js";
import { ball, GoalMarker, PathLine, solid, vectorOf } from "../../view/models.js";
import { palette } from "../../view/palette.js";
import type { Panel } from "../../view/panel.js";
import { Viewport } from "../../view/viewport.js";
import { domainOf, isDrawn, quadrotorModel, roomModel, roomOf } from "./drawing.js";
import { type Flight, FLIGHT_TICKS, isQuadrotor } from "./simulation.js";

const tools = {
  slide: {
    label: "Slide",
    hint: "Drag the white goal, even into an obstacle. Drag elsewhere to turn the view.",
  },
  lift: { label: "Raise or lower", hint: "Drag the white goal up or down. Drag elsewhere to turn the view." },
} satisfies Record<string, Tool>;

/** A horizon takes this long on screen, whatever the bundle's unit of time. For quad12 that is real time. */
const HORIZON_SECONDS = 3;
/** The radius at which the robot is drawn, as a share of the room's diagonal. */
const ROBOT_SIZE = 0.03;

/** A linear system with constraints, among its obstacles, which follows a goal that the user drags. */
export class FlightScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = false;
  readonly remarks = ["It follows the linear model, and is drawn larger than life."];
  readonly panels: readonly Panel[];
  readonly #viewport: Viewport;
  readonly #robot: Object3D;
  readonly #goal: GoalMarker;
  readonly #path = new PathLine();
  readonly #clock = new TickClock(HORIZON_SECONDS / FLIGHT_TICKS);

  constructor(readonly flight: Flight) {
    const { equation } = flight.world;
    if (equation.positions > 3) this.remarks.push(`The first 3 of ${equation.positions} positions are drawn.`);
    if (!equation.obstacles.every(isDrawn)) this.remarks.push("Costs on a grid are not drawn.");
    const [room, domain] = [roomOf(equation), domainOf(equation)];
    const radius = ROBOT_SIZE * room.getSize(new Vector3()).length();
    this.#robot = isQuadrotor(equation) ? quadrotorModel(radius) : solid(ball(radius / 2), palette.robot);
    this.#goal = new GoalMarker(room);
    const moveTo = (point: number[]): void =>
      flight.command(domain.clampPoint(vectorOf(point), new Vector3()).toArray());
    const handles = [{ object: this.#goal, moveTo }];
    this.#viewport = new Viewport({ name: "The robot among its obstacles", bounds: room, handles });
    this.#viewport.scene.add(roomModel(equation, room), this.#robot, this.#path);
    this.panels = [this.#viewport.panel];
  }

  get planning(): boolean {
    return this.flight.plans.busy;
  }

  frame(seconds: number): void {
    for (let ticks = this.#clock.ticksIn(seconds); ticks > 0; ticks--) this.flight.tick();
    const { state, goal, path, report, world, progress } = this.flight;
    const { positions } = world.equation;
    // A robot that has arrived creeps on for ever, by less than a pixel.
    this.#viewport.draw([goal, report, progress, progress === "arrived" || state.join()], () => {
      this.#robot.position.copy(vectorOf(state.subarray(0, positions)));
      if (isQuadrotor(world.equation)) this.#robot.rotation.set(state[3], state[4], state[5], "ZYX");
      this.#goal.show(goal.slice(0, positions), !report?.moved?.length && progress !== "unreachable");
      this.#path.show(path);
    });
  }

  readout(): Readout {
    const { report, stopwatch, progress, violations } = this.flight;
    return {
      report,
      controlMs: stopwatch.meanMs,
      figures: { Robot: progress, "Limits broken": String(violations) },
      // The report says so too, but lists two whole states.
      warning: report?.moved?.length ? "That goal breaks a constraint, so the robot stops as near as it may." : "",
    };
  }

  dispose(): Promise<void> {
    this.#viewport.dispose();
    return this.flight.dispose();
  }
}
