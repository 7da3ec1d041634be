import type { RobotBundle, Runtime } from "thetaflow";
import { TickClock } from "../frames.js";
import type { Readout, Scene } from "../scene.js";
import { listen } from "../view/gestures.js";
import { HeatMap } from "../view/heat-map.js";
import { FloorView } from "./drawing.js";
import { Editor, pointAt, tools } from "./editor.js";
import { distanceBetween, type Point } from "./map.js";
import { canRaceOn } from "./race.js";
import { floorReadout } from "./readout.js";
import type { FloorSimulation } from "./simulation.js";

/** Simulated seconds in a second on screen. */
const SPEED_UP = 2;

/** Wheeled robots on a map that the user draws on. */
export class FloorScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = true;
  readonly runtime: Runtime<RobotBundle>;
  readonly panels: Scene["panels"];
  readonly remarks: string[];
  readonly race?: (samples: number) => void;
  readonly #view: FloorView;
  readonly #editor: Editor;
  readonly #heatMap: HeatMap;
  readonly #clock: TickClock;
  #revision = 0;
  /** The count of plans when the heat map was last begun. */
  #plans = 0;

  constructor(
    readonly simulation: FloorSimulation,
    warnings: readonly string[],
  ) {
    const { runtime, map } = simulation;
    const size = map.size.map((side) => side.toFixed(0)).join(" m by ");
    this.runtime = runtime;
    this.remarks = [`It is ${size} m, at twice real speed.`, ...warnings.map((warning) => `Warning: ${warning}.`)];
    if (canRaceOn(map, runtime.bundle.robot.radius)) this.race = (samples) => simulation.setRace(samples);
    else this.remarks.push("That is too large for a race with MPPI.");
    this.#view = new FloorView(simulation);
    this.#editor = new Editor(simulation, (patch) => this.#view.showPatch(patch));
    this.#heatMap = new HeatMap({ aspects: [this.#view.panel.aspect], details: [64, 190], power: 1 });
    this.#clock = new TickClock(runtime.bundle.robot.period);
    this.panels = [[this.#view.panel]];
    listen(this.#view.panel, this.#editor);
  }

  get planning(): boolean {
    return this.simulation.own.planning;
  }

  frame(seconds: number): void {
    const { simulation, runtime } = this;
    for (let ticks = this.#clock.ticksIn(SPEED_UP * seconds); ticks > 0; ticks--, this.#revision++) simulation.tick();
    if (this.#plans !== simulation.plans)
      this.#heatMap.follow((spot) => runtime.value(pointAt(simulation.map, spot), 0));
    this.#plans = simulation.plans;
    // After a reset there is no plan to ask until the new one is in force.
    if (simulation.own.report) this.#heatMap.work();
    const [value] = this.#heatMap.plots;
    this.#view.draw({ value, route: this.#routeAhead(), lead: this.#clock.remainder, revision: this.#revision });
  }

  readout(): Readout {
    const readout = floorReadout(this.simulation);
    return { ...readout, status: this.#editor.refusal || readout.status };
  }

  reset(): void {
    this.#editor.refusal = "";
    this.#view.showPatch(this.simulation.reset());
  }

  dispose(): Promise<void> {
    return this.simulation.dispose();
  }

  /** From the point nearest the robot. If a mover has pushed the robot off its route, that is predicted again. */
  #routeAhead(): readonly Point[] {
    const { route, own } = this.simulation;
    if (route.length === 0) return route;
    const distances = route.map((point) => distanceBetween(point, own.vehicle.position));
    const nearest = distances.reduce((best, distance, n) => (distance < distances[best] ? n : best), 0);
    if (distances[nearest] > 2 * own.vehicle.radius) this.simulation.traceRoute();
    return route.slice(nearest);
  }
}
