import type { Report, Runtime } from "thetaflow";
import { Editor } from "./editor.js";
import { type Planned, Planner } from "./model/planner.js";
import { Race } from "./model/race.js";
import { Swarm } from "./model/swarm.js";
import { firstTask } from "./model/task.js";
import { ValueMap } from "./model/value-map.js";
import { type World, worldOf } from "./model/world.js";
import type { Scene } from "./scenes.js";
import { Board } from "./view/board.js";
import { element, showError, write } from "./view/page.js";
import { showPlan, showRace, showSwarm } from "./view/readouts.js";

/** What needs a plan before it can exist. */
interface Live {
  planned: Planned;
  readonly swarm: Swarm;
  readonly map: ValueMap;
}

/** The time in each frame for the heat map. */
const MAP_BUDGET_MS = 4;

/** One scene on the page: the user edits a task, the planner follows it, and the robots follow the plan. */
export class Show {
  readonly world: World;
  readonly #editor: Editor;
  readonly #ours: Board;
  #theirs?: Board;
  #planner: Planner;
  #live?: Live;
  #race?: Race;
  /** MPPI's samples, or 0 for no race. */
  #samples = 0;
  #revision = 0;

  /** Takes over the runtime and the stage. If the bundle cannot be shown, it throws and takes neither. */
  constructor(
    readonly scene: Scene,
    runtime: Runtime,
  ) {
    const world = (this.world = worldOf(runtime.bundle));
    this.#editor = new Editor(world, firstTask(world, scene.dock), (task, finish) => {
      this.#planner.request(task, finish);
      this.#showBusy();
    });
    this.#ours = new Board(world, "ours", this.#editor);
    this.#planner = this.#plannerOn(runtime);
  }

  get planning(): boolean {
    return this.#planner.busy;
  }

  get runtime(): Runtime {
    return this.#planner.runtime;
  }

  /** Goes on with the same bundle on another engine. */
  switchTo(runtime: Runtime): void {
    void this.#planner.dispose();
    this.#planner = this.#plannerOn(runtime);
  }

  reset(): void {
    this.#editor.replace(firstTask(this.world, this.scene.dock));
  }

  race(samples: number): void {
    this.#samples = this.world.hasUnknownCost ? 0 : samples;
    this.#race?.dispose();
    this.#race = undefined;
    element("controls").classList.toggle("racing", this.#samples > 0);
    this.#revision++;
    if (this.#samples === 0) return;
    this.#theirs ??= new Board(this.world, "theirs", this.#editor);
    if (this.#live) this.#race = new Race(this.world, this.#live.planned, { samples, onError: showError });
  }

  frame(ticks: number): void {
    const [live, race, { task }] = [this.#live, this.#race, this.#editor];
    for (let n = 0; n < ticks; n++) (race ?? live?.swarm)?.tick();
    this.#showBusy();
    live?.map.work(MAP_BUDGET_MS);
    const revision = (this.#revision += ticks);
    this.#ours.draw({ task, revision, trails: (race?.ours ?? live?.swarm)?.trails ?? [] }, live?.map.rasters);
    // MPPI has no value function to draw.
    if (race) this.#theirs?.draw({ task, revision, trails: race.theirs.trails });
  }

  showFigures(): void {
    if (this.#race) showRace(this.#race);
    else if (this.#live) showSwarm(this.#live.swarm.tally);
  }

  dispose(): Promise<void> {
    this.#race?.dispose();
    return this.#planner.dispose();
  }

  #showBusy(): void {
    if (element("stage").ariaBusy !== String(this.planning)) element("stage").ariaBusy = String(this.planning);
  }

  /** It begins with a draft, which gets the robots moving and the engine warm. */
  #plannerOn(runtime: Runtime): Planner {
    const planner = new Planner(runtime, this.world, {
      onPlan: (planned) => this.#follow(planned),
      onReport: ({ status, message }: Report) => write("status", status === "ok" ? "" : `${status}: ${message}`),
      onError: (error) => showError(error, "Planning failed."),
    });
    planner.request(this.#editor.task, "draft");
    planner.request(this.#editor.task, "final");
    element("stage").ariaBusy = "true";
    return planner;
  }

  #follow(planned: Planned): void {
    if (this.#live) {
      this.#live.planned = planned;
      for (const follower of [this.#live.swarm, this.#live.map, this.#race]) follower?.follow(planned);
    } else {
      this.#live = { planned, swarm: new Swarm(this.world, planned), map: new ValueMap(this.world, planned) };
      this.#live.map.work(10 * MAP_BUDGET_MS);
      this.race(this.#samples);
    }
    this.#revision++;
    showPlan(planned.plan, this.runtime.engine);
    this.showFigures();
  }
}
