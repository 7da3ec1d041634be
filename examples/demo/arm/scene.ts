import type { Runtime } from "thetaflow";
import { TickClock } from "../frames.js";
import type { Spot } from "../raster.js";
import type { Readout, Scene, Tool } from "../scene.js";
import { listen, type Stroke, type StrokeHandler } from "../view/gestures.js";
import { duration, field } from "../view/page.js";
import { Panel } from "../view/panel.js";
import { ASPECT, Camera, plus } from "./camera.js";
import { CellPainter } from "./drawing.js";
import { ArmSimulation } from "./simulation.js";

const tools = {
  target: {
    label: "Move target",
    hint: "Click or drag to move the target over the table, and the arm finds a way round.",
  },
  height: { label: "Raise or lower", hint: "Drag up or down to change the target's height." },
  view: { label: "Turn view", hint: "Drag to look from another side." },
} satisfies Record<string, Tool>;

/** The radians that the view turns in a drag across the whole panel. */
const TURN = 4;

const chosenTool = (): keyof typeof tools => field("tool").value as keyof typeof tools;

/** An arm in its cell, which follows a target that the user drags. */
export class ArmScene implements Scene, StrokeHandler {
  readonly tools = tools;
  readonly hasHeatMap = false;
  readonly remarks = ["The white line is the tool's predicted path."];
  readonly #panel = new Panel(ASPECT, "The arm in its cell");
  readonly panels = [[this.#panel]];
  readonly #simulation: ArmSimulation;
  readonly #clock: TickClock;
  #camera: Camera;

  constructor(runtime: Runtime) {
    this.#simulation = new ArmSimulation(runtime);
    this.#clock = new TickClock(this.#simulation.arm.period);
    this.#camera = new Camera(this.#simulation.reach);
    listen(this.#panel, this);
  }

  get runtime(): Runtime {
    return this.#simulation.runtime;
  }

  get planning(): boolean {
    return this.#simulation.planning;
  }

  frame(seconds: number): void {
    for (let ticks = this.#clock.ticksIn(seconds); ticks > 0; ticks--) this.#simulation.tick();
    const [{ arm, angles, target, path, report }, camera] = [this.#simulation, this.#camera];
    this.#panel.background.draw([camera], (surface) => new CellPainter(surface, camera, arm).drawPlanes());
    this.#panel.foreground.draw([camera, target, report, ...angles], (surface) => {
      const picture = {
        posture: this.runtime.posture(angles),
        target,
        path,
        isReachable: report?.status !== "unreachable",
      };
      new CellPainter(surface, camera, arm).drawSolids(picture);
    });
  }

  readout(): Readout {
    const { report, controlMs, calls, progress, leastClearance } = this.#simulation;
    return {
      figures: {
        "New plan": duration(report?.timings.totalMs ?? NaN),
        "One control": duration(controlMs / calls),
        Arm: progress,
        "Least clearance": leastClearance < Infinity ? `${(1000 * leastClearance).toFixed(0)} mm` : "–",
      },
      note: `Measured in this tab, on ${this.runtime.engine}.`,
      status: !report || report.status === "ok" ? "" : `${report.status}: ${report.message}`,
    };
  }

  reset(): void {
    this.#camera = new Camera(this.#simulation.reach);
    this.#simulation.reset();
  }

  switchTo(runtime: Runtime): void {
    this.#simulation.switchTo(runtime);
  }

  dispose(): Promise<void> {
    return this.#simulation.dispose();
  }

  press(stroke: Stroke): void {
    this.drag(stroke);
  }

  drag({ from, to }: Stroke): void {
    const [simulation, camera, tool] = [this.#simulation, this.#camera, chosenTool()];
    const { target } = simulation;
    if (tool === "view") this.#camera = camera.turned(TURN * (to.u - from.u), (TURN / ASPECT) * (to.v - from.v));
    else if (tool === "height") simulation.command(plus(target, [0, 0, camera.field / camera.up[2]], to.v - from.v));
    // To the millimetre, since a refusal quotes it.
    else simulation.command(camera.unproject(to, target[2]).map((entry) => Number(entry.toFixed(3))));
  }

  /** Every drag has been planned for in full. */
  release(): void {}

  carried(): Spot {
    return this.#camera.project(this.#simulation.target);
  }
}
