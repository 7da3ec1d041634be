import type { Finish } from "./model/planner.js";
import { nearestDock, type Stroke, type Task, withDock, withPaint } from "./model/task.js";
import { type Spot, spotOf, type World } from "./model/world.js";
import type { Hand } from "./view/gestures.js";
import { field } from "./view/page.js";

export type Tool = "goal" | "dock" | "cheap" | "costly";

export const hints: Record<Tool, string> = {
  goal: "Click or drag to move the goal. Arrow keys work too.",
  dock: "Click to add a dock. Each robot makes for whichever is cheapest.",
  cheap: "Draw any shape. It becomes a good place to end, and is fitted as a black box.",
  costly: "Paint over a dock or a shape. Robots may cross the paint, but pay to end on it.",
};

/** With this many docks, the tool that adds one moves the nearest. */
const MOST_DOCKS = 8;

const toolInHand = (): Tool => field("tool").value as Tool;

/** Applies the chosen tool to the task. */
export class Editor implements Hand {
  /** The dock that was touched last. */
  #dock = 0;

  constructor(
    readonly world: World,
    public task: Task,
    readonly onChange: (task: Task, finish: Finish) => void,
  ) {}

  press(stroke: Stroke): void {
    const adding = toolInHand() === "dock" && this.task.docks.length < MOST_DOCKS;
    this.#dock = adding ? this.task.docks.length : nearestDock(this.world, this.task, stroke);
    this.drag(stroke);
  }

  drag(stroke: Stroke): void {
    const { world, task } = this;
    const tool = toolInHand();
    const moving = tool === "goal" || tool === "dock";
    this.task = moving ? withDock(world, task, this.#dock, stroke) : withPaint(world, task, tool, stroke);
    this.onChange(this.task, "draft");
  }

  release(): void {
    this.onChange(this.task, "final");
  }

  carried(plane: number): Spot | undefined {
    if (toolInHand() !== "goal") return undefined;
    return spotOf(this.world, this.world.planes[plane], this.task.docks[this.#dock]);
  }

  replace(task: Task): void {
    this.#dock = 0;
    this.task = task;
    this.release();
  }
}
