import { Box3, type Object3D, Vector3 } from "three";
import { TickClock } from "../frames.js";
import type { Readout, Scene, Tool } from "../scene.js";
import { GoalMarker, PathLine } from "../view/models.js";
import type { Panel } from "../view/panel.js";
import { type Handle, Viewport } from "../view/viewport.js";
import { centreOf } from "./cell.js";
import { linkModels, shapeModel } from "./drawing.js";
import { type ArmSimulation, reachOf } from "./simulation.js";

const tools = {
  slide: { label: "Slide", hint: "Drag the white target, or an obstacle. Drag elsewhere to turn the view." },
  lift: {
    label: "Raise or lower",
    hint: "Drag the target or an obstacle up or down. Drag elsewhere to turn the view.",
  },
} satisfies Record<string, Tool>;

/** What is shown to each side of the base, and above it, in reaches. */
const [SIDE, HEIGHT] = [0.62, 0.6];

/** An arm in its cell. The user drags its target and its obstacles. */
export class ArmScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = false;
  readonly remarks = ["The green line is the tool's planned path."];
  readonly panels: readonly Panel[];
  readonly #viewport: Viewport;
  readonly #links: Object3D[];
  readonly #shapes: Object3D[];
  readonly #target: GoalMarker;
  readonly #path = new PathLine();
  readonly #clock: TickClock;

  constructor(readonly simulation: ArmSimulation) {
    const { arm, cell } = simulation;
    const reach = reachOf(arm);
    const bounds = new Box3(new Vector3(-SIDE, -SIDE, 0), new Vector3(SIDE, SIDE, HEIGHT));
    for (const corner of [bounds.min, bounds.max]) corner.multiplyScalar(reach);
    this.#clock = new TickClock(arm.period);
    this.#links = linkModels(arm);
    this.#shapes = cell.map((shape) => shapeModel(shape, 2 * SIDE * reach));
    this.#target = new GoalMarker(bounds);
    const obstacles = this.#shapes.map((object, n): Handle => ({
      object,
      moveTo: (to) => simulation.moveShape(n, to),
    }));
    const handles: Handle[] = [
      { object: this.#target, moveTo: (to) => simulation.command(to) },
      ...obstacles.filter((_, n) => cell[n].kind !== "plane"),
    ];
    this.#viewport = new Viewport({ name: "The arm in its cell", bounds, handles });
    this.#viewport.scene.add(...this.#links, ...this.#shapes, this.#path);
    this.panels = [this.#viewport.panel];
  }

  get planning(): boolean {
    return this.simulation.plans.busy;
  }

  frame(seconds: number): void {
    for (let ticks = this.#clock.ticksIn(seconds); ticks > 0; ticks--) this.simulation.tick();
    const { runtime, angles, target, cell, path, report } = this.simulation;
    this.#viewport.draw([target, cell, report, ...angles], () => {
      runtime.posture(angles).links.forEach(({ position, orientation }, n) => {
        this.#links[n].position.fromArray(position);
        this.#links[n].quaternion.fromArray(orientation);
      });
      cell.forEach((shape, n) => this.#shapes[n].position.fromArray(centreOf(shape)));
      this.#target.show(target, report?.status !== "unreachable");
      this.#path.show(path);
    });
  }

  readout(): Readout {
    const { runtime, angles, report, stopwatch, progress } = this.simulation;
    const { clearance, nearest = [] } = runtime.posture(angles);
    return {
      report,
      controlMs: stopwatch.meanMs,
      figures: { Arm: progress, Clearance: clearance < Infinity ? `${(1000 * clearance).toFixed(0)} mm` : "–" },
      warning: clearance < 0 ? `${nearest.join(" and ")} touch: drag the obstacle away.` : "",
    };
  }

  dispose(): Promise<void> {
    this.#viewport.dispose();
    return this.simulation.dispose();
  }
}
