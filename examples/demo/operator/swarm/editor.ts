import type { Spot } from "../../raster.js";
import type { Tool } from "../../scene.js";
import type { Stroke, StrokeHandler } from "../../view/gestures.js";
import { field } from "../../view/page.js";
import { spotOf, type World } from "../world.js";
import type { Quality } from "./planner.js";
import { nearestDock, type Task, withDock, withPaint } from "./task.js";

export const tools = {
  goal: { label: "Move goal", hint: "Click or drag to move the goal. One new plan steers every robot." },
  dock: { label: "Add dock", hint: "Click to add a dock. Each robot makes for whichever is cheapest." },
  cheap: {
    label: "Paint target",
    hint: "Draw any shape. It becomes a good place to end, and is fitted as a black box.",
  },
  costly: {
    label: "Paint penalty",
    hint: "Paint over a dock or a shape. Robots may cross the paint, but pay to end on it.",
  },
} satisfies Record<string, Tool>;

/** With this many docks, the tool that adds one moves the nearest. */
const MOST_DOCKS = 8;

const chosenTool = (): keyof typeof tools => field("tool").value as keyof typeof tools;

/** Applies the chosen tool to the task. */
export class Editor implements StrokeHandler {
  /** The dock that was touched last. */
  #dock = 0;

  constructor(
    readonly world: World,
    public task: Task,
    readonly onChange: (task: Task, quality: Quality) => void,
  ) {}

  press(stroke: Stroke): void {
    const adding = chosenTool() === "dock" && this.task.docks.length < MOST_DOCKS;
    this.#dock = adding ? this.task.docks.length : nearestDock(this.world, this.task, stroke);
    this.drag(stroke);
  }

  drag(stroke: Stroke): void {
    const { world, task } = this;
    const tool = chosenTool();
    const moving = tool === "goal" || tool === "dock";
    this.task = moving ? withDock(world, task, this.#dock, stroke) : withPaint(world, task, tool, stroke);
    this.onChange(this.task, "draft");
  }

  release(): void {
    this.onChange(this.task, "final");
  }

  carried(plane: number): Spot | undefined {
    if (chosenTool() !== "goal") return undefined;
    return spotOf(this.world, this.world.planes[plane], this.task.docks[this.#dock]);
  }
}
