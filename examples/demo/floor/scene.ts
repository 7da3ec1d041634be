import type { Report } from "thetaflow";
import { TickClock } from "../frames.js";
import type { Readout, Scene } from "../scene.js";
import { listen } from "../view/gestures.js";
import { HeatMap } from "../view/heat-map.js";
import type { Panel } from "../view/panel.js";
import { FloorView } from "./drawing.js";
import { Editor, pointAt, tools } from "./editor.js";
import type { FloorSimulation } from "./simulation.js";

/** Simulated seconds in a second on screen. */
const SPEED_UP = 2;

/** A wheeled robot among people, on a map that the user draws on. */
export class FloorScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = true;
  readonly panels: readonly Panel[];
  readonly remarks: string[];
  readonly #view: FloorView;
  readonly #editor: Editor;
  readonly #heatMap: HeatMap;
  readonly #clock: TickClock;
  /** Of the plan for which the heat map was last begun. */
  #report?: Report;

  constructor(
    readonly simulation: FloorSimulation,
    warnings: readonly string[],
  ) {
    const size = simulation.map.size.map((side) => side.toFixed(0)).join(" m by ");
    this.remarks = [
      "It sees people only by its laser: red dots are hits, and green rings are its tracks.",
      `The floor is ${size} m, at twice real speed.`,
      ...warnings.map((warning) => `Warning: ${warning}.`),
    ];
    this.#view = new FloorView(simulation);
    this.#editor = new Editor(simulation, (patch) => this.#view.showPatch(patch));
    this.#heatMap = new HeatMap({ aspects: [this.#view.panel.aspect], details: [64, 190], power: 1 });
    this.#clock = new TickClock(simulation.body.robot.period);
    this.panels = [this.#view.panel];
    listen(this.#view.panel, this.#editor);
  }

  get planning(): boolean {
    return this.simulation.plans.busy;
  }

  frame(seconds: number): void {
    const { simulation } = this;
    const { runtime, map, report } = simulation;
    if (report !== this.#report) this.#heatMap.follow((spot) => runtime.value(pointAt(map, spot), 0));
    this.#report = report;
    this.#heatMap.work();
    this.#view.draw(this.#heatMap.plots[0], this.#clock.remainder);
    // The ticks come last, so that the route allows for their scans by the time that it is drawn.
    for (let ticks = this.#clock.ticksIn(SPEED_UP * seconds); ticks > 0; ticks--) void simulation.tick();
  }

  readout(): Readout {
    const { runtime, body, report, stopwatch, progress, contacts } = this.simulation;
    const figures = {
      Robot: progress,
      Speed: `${body.speed.toFixed(1)} m/s`,
      Tracks: String(runtime.tracks().length),
      Contacts: String(contacts),
    };
    return { report, controlMs: stopwatch.meanMs, figures, warning: this.#editor.refusal };
  }

  dispose(): Promise<void> {
    return this.simulation.dispose();
  }
}
