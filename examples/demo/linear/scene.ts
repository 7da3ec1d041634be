import type { Runtime } from "thetaflow";
import { TickClock } from "../frames.js";
import type { Readout, Scene } from "../scene.js";
import { listen } from "../view/gestures.js";
import { HeatMap, type ValueAt } from "../view/heat-map.js";
import { duration, showError } from "../view/page.js";
import { type Tint, tints } from "../view/palette.js";
import { PlaneView } from "./drawing.js";
import { Editor, tools } from "./editor.js";
import { type Planned, Planner } from "./planner.js";
import { Race } from "./race.js";
import { raceReadout, swarmFigures } from "./readout.js";
import { Swarm } from "./swarm.js";
import { firstTask } from "./task.js";
import { along, TICKS, type World, worldOf } from "./world.js";

/** A horizon takes this long on screen, whatever the bundle's unit of time. */
const HORIZON_SECONDS = 4;

/** The value at t = 0, with the axes that a plane does not show at the first dock. */
function sectionOf(world: World, { plan, task }: Planned): ValueAt {
  const states = world.planes.map(() => Float64Array.from(task.docks[0]));
  return ({ u, v }, plane) => {
    const [x, { across, up }] = [states[plane], world.planes[plane]];
    [x[across], x[up]] = [along(world, across, u), along(world, up, v)];
    return plan.value(x, 0);
  };
}

/** A linear system: the user edits a task, the planner follows it, and a stream of robots follows the plan. */
export class LinearScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = true;
  readonly remarks: string[] = [];
  readonly race?: (samples: number) => void;
  readonly #world: World;
  readonly #editor: Editor;
  readonly #heatMap: HeatMap;
  readonly #clock = new TickClock(HORIZON_SECONDS / TICKS);
  readonly #ours: PlaneView[];
  /** Empty unless there is a race. */
  #theirs: PlaneView[] = [];
  #planner: Planner;
  /** These three wait for the first plan. */
  #planned?: Planned;
  #swarm?: Swarm;
  #race?: Race;
  #samples = 0;
  #revision = 0;
  #status = "";
  #note = "";

  constructor(runtime: Runtime) {
    const world = (this.#world = worldOf(runtime.bundle));
    const [{ positions }, { planes }] = [world.equation, world];
    if (positions > 2 * planes.length)
      this.remarks.push(`The first ${2 * planes.length} of ${positions} positions are drawn.`);
    if (world.hasUnknownCost)
      this.remarks.push("Its running cost is code that no bundle holds, so it is not drawn and MPPI cannot race.");
    else this.race = (samples) => this.#setRace(samples);
    const details = [40, 110].map((detail) => detail / planes.length ** 0.3);
    this.#heatMap = new HeatMap({ aspects: planes.map(({ aspect }) => aspect), details, power: 0.5 });
    this.#editor = new Editor(world, firstTask(world), (task, quality) => this.#planner.request(task, quality));
    this.#ours = this.#viewsIn(tints.ours);
    this.#planner = this.#plannerOn(runtime);
  }

  get runtime(): Runtime {
    return this.#planner.runtime;
  }

  get planning(): boolean {
    return this.#planner.busy;
  }

  get panels(): Scene["panels"] {
    return [this.#ours, this.#theirs]
      .filter(({ length }) => length > 0)
      .map((views) => views.map(({ panel }) => panel));
  }

  frame(seconds: number): void {
    const [swarm, race, { task }, ticks] = [this.#swarm, this.#race, this.#editor, this.#clock.ticksIn(seconds)];
    for (let n = 0; n < ticks; n++) (race ?? swarm)?.tick();
    this.#heatMap.work();
    const [revision, trails] = [(this.#revision += ticks), (race?.ours ?? swarm)?.trails ?? []];
    for (const view of this.#ours) view.draw({ task, revision, trails, value: this.#heatMap.plots[view.index] });
    // MPPI has no value function to draw.
    for (const view of this.#theirs) view.draw({ task, revision, trails: race?.theirs.trails ?? [] });
  }

  readout(): Readout {
    const [swarm, race] = [this.#swarm, this.#race];
    const figures = {
      "New plan": duration(this.#planned?.plan.report.timings.totalMs ?? NaN),
      ...(swarm && !race && swarmFigures(swarm.totals)),
    };
    return { figures, note: this.#note, status: this.#status, race: race && raceReadout(race) };
  }

  reset(): void {
    this.#editor.replace(firstTask(this.#world));
  }

  switchTo(runtime: Runtime): void {
    void this.#planner.dispose();
    this.#planner = this.#plannerOn(runtime);
  }

  dispose(): Promise<void> {
    this.#race?.dispose();
    return this.#planner.dispose();
  }

  #viewsIn(tint: Tint): PlaneView[] {
    const views = this.#world.planes.map((_, index) => new PlaneView(this.#world, index, tint));
    for (const { panel, index } of views) listen(panel, this.#editor, index);
    return views;
  }

  #setRace(samples: number): void {
    this.#samples = samples;
    this.#theirs = samples > 0 ? this.#viewsIn(tints.theirs) : [];
    this.#restartRace();
  }

  #restartRace(): void {
    const [planned, samples] = [this.#planned, this.#samples];
    this.#race?.dispose();
    this.#race = planned && samples > 0 ? new Race(this.#world, planned, { samples, onError: showError }) : undefined;
    this.#revision++;
  }

  /** It begins with a draft, which gets the robots moving and the engine warm. */
  #plannerOn(runtime: Runtime): Planner {
    const planner = new Planner(runtime, this.#world, {
      onPlan: (planned) => this.#follow(planned),
      onReport: ({ status, message }) => (this.#status = status === "ok" ? "" : `${status}: ${message}`),
    });
    planner.request(this.#editor.task, "draft");
    planner.request(this.#editor.task, "final");
    return planner;
  }

  #follow(planned: Planned): void {
    const { terms } = planned.plan.report;
    this.#planned = planned;
    this.#note = `Measured in this tab, for ${terms} ${terms === 1 ? "term" : "terms"} on ${this.runtime.engine}.`;
    this.#heatMap.follow(sectionOf(this.#world, planned));
    (this.#swarm ??= new Swarm(this.#world, planned)).follow(planned);
    if (this.#race) this.#race.follow(planned);
    else this.#restartRace();
    this.#revision++;
  }
}
