import type { Patch } from "thetaflow";
import type { Spot } from "../raster.js";
import type { Tool } from "../scene.js";
import type { Stroke, StrokeHandler } from "../view/gestures.js";
import { field } from "../view/page.js";
import { distanceBetween, type EditableMap, FREE, OCCUPIED, type Point } from "./map.js";
import type { FloorSimulation } from "./simulation.js";

export const tools = {
  goal: { label: "Set goal", hint: "Click or drag anywhere to send the robot there." },
  wall: { label: "Draw wall", hint: "Drag across the route, or shut a door, and the route changes as you draw." },
  erase: { label: "Erase", hint: "Drag over walls, furniture or people to remove them." },
  person: { label: "Add person", hint: "Click on open floor to add someone who walks about." },
} satisfies Record<string, Tool>;

/** Radii, as shares of the map's longer side. */
const BRUSH = { wall: 0.004, erase: 0.018 };

const chosenTool = (): keyof typeof tools => field("tool").value as keyof typeof tools;

export const pointAt = ({ size }: EditableMap, { u, v }: Spot): Point => [u * size[0], v * size[1]];

/** Applies the chosen tool to the simulation. */
export class Editor implements StrokeHandler {
  /** Why the last stroke did nothing, or "". */
  refusal = "";

  constructor(
    readonly simulation: FloorSimulation,
    readonly onPatch: (patch: Patch) => void,
  ) {}

  press(stroke: Stroke): void {
    const { simulation } = this;
    const isRefused = chosenTool() === "person" && !simulation.addPerson(pointAt(simulation.map, stroke.to));
    this.refusal = isRefused ? "There is no room for a person there." : "";
    this.drag(stroke);
  }

  drag(stroke: Stroke): void {
    const [{ simulation }, tool] = [this, chosenTool()];
    const { map } = simulation;
    const [from, to] = [pointAt(map, stroke.from), pointAt(map, stroke.to)];
    if (tool === "person") return;
    if (tool === "goal") return simulation.command(to);
    const radius = BRUSH[tool] * Math.max(...map.size);
    if (tool === "erase")
      simulation.people = simulation.people.filter(
        (person) => distanceBetween(person.position, to) > radius + person.radius,
      );
    const paint = tool === "wall" ? { cell: OCCUPIED, spared: simulation.discs } : { cell: FREE, spared: [] };
    const patch = map.paint({ from, to, radius, ...paint });
    simulation.changeMap(patch);
    this.onPatch(patch);
  }

  carried(): Spot | undefined {
    const { goal, map } = this.simulation;
    return chosenTool() === "goal" ? { u: goal[0] / map.size[0], v: goal[1] / map.size[1] } : undefined;
  }
}
