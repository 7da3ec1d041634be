import type { OperatorRuntime, Report } from "thetaflow";
import { TickClock } from "../../frames.js";
import type { Readout, Scene } from "../../scene.js";
import { listen } from "../../view/gestures.js";
import { HeatMap, type ValueAt } from "../../view/heat-map.js";
import { figure } from "../../view/page.js";
import type { Panel } from "../../view/panel.js";
import { along, TICKS, type World } from "../world.js";
import { PlaneView } from "./drawing.js";
import { Editor, tools } from "./editor.js";
import { type Planned, Planner } from "./planner.js";
import { Swarm } from "./swarm.js";
import { firstTask } from "./task.js";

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

/** The user edits a task, the planner follows it, and a stream of robots follows the plan. */
export class SwarmScene implements Scene {
  readonly tools = tools;
  readonly hasHeatMap = true;
  readonly remarks: string[] = [];
  readonly panels: readonly Panel[];
  readonly #editor: Editor;
  readonly #planner: Planner;
  readonly #heatMap: HeatMap;
  readonly #views: PlaneView[];
  readonly #clock = new TickClock(HORIZON_SECONDS / TICKS);
  /** These two wait for the first plan. */
  #swarm?: Swarm;
  #report?: Report;
  #revision = 0;

  constructor(runtime: OperatorRuntime, world: World) {
    const [{ positions }, { planes }] = [world.equation, world];
    if (positions > 2 * planes.length)
      this.remarks.push(`The first ${2 * planes.length} of ${positions} positions are drawn.`);
    if (world.hasUnknownCost) this.remarks.push("Its running cost is code that no bundle holds, so it is not drawn.");
    const details = [40, 110].map((detail) => detail / planes.length ** 0.3);
    this.#heatMap = new HeatMap({ aspects: planes.map(({ aspect }) => aspect), details, power: 0.5 });
    this.#editor = new Editor(world, firstTask(world), (task, quality) => this.#planner.request(task, quality));
    this.#views = planes.map((_, index) => new PlaneView(world, index));
    this.panels = this.#views.map(({ panel }) => panel);
    this.panels.forEach((panel, index) => listen(panel, this.#editor, index));
    this.#planner = new Planner(runtime, world, {
      onPlan: (planned) => {
        this.#heatMap.follow(sectionOf(world, planned));
        (this.#swarm ??= new Swarm(world, planned)).follow(planned);
        this.#revision++;
      },
      onReport: (report) => (this.#report = report),
    });
    // A draft gets the robots moving, and the engine warm.
    for (const quality of ["draft", "final"] as const) this.#planner.request(this.#editor.task, quality);
  }

  get planning(): boolean {
    return this.#planner.busy;
  }

  frame(seconds: number): void {
    for (let ticks = this.#clock.ticksIn(seconds); ticks > 0; ticks--, this.#revision++) this.#swarm?.tick();
    this.#heatMap.work();
    const picture = { task: this.#editor.task, revision: this.#revision, trails: this.#swarm?.trails ?? [] };
    for (const view of this.#views) view.draw({ ...picture, value: this.#heatMap.plots[view.index] });
  }

  readout(): Readout {
    const { finished = 0, missed = 0 } = this.#swarm?.totals ?? {};
    return {
      report: this.#report,
      controlMs: this.#swarm?.stopwatch.meanMs ?? NaN,
      figures: {
        Terms: figure(this.#report?.terms ?? NaN),
        Engine: this.#planner.runtime.engine,
        "Robots finished": String(finished),
        "Mean miss": figure(missed / finished),
      },
    };
  }

  dispose(): Promise<void> {
    return this.#planner.dispose();
  }
}
