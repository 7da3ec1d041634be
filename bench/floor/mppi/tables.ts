// What MPPI knows of a floor: a runtime's own clearance and cost to go, sampled into tables that are quick to read.
import type { Grid, RobotBundle, Runtime } from "thetaflow";

/** Where no route leads from, in seconds. It is finite so that it can be interpolated. */
const NO_ROUTE = 1e4;

/** A function of position over the whole of a map. */
export class Table {
  readonly columns: number;
  readonly rows: number;
  /** [row][column]. */
  readonly values: Float32Array;
  readonly #left: number;
  readonly #bottom: number;
  readonly #perMetre: number;

  constructor({ width, height, resolution, origin }: Grid, spacing: number, sample: (place: Float64Array) => number) {
    const [cos, sin] = [resolution * Math.cos(origin[2]), resolution * Math.sin(origin[2])];
    this.#left = origin[0] + Math.min(0, width * cos) + Math.min(0, -height * sin);
    this.#bottom = origin[1] + Math.min(0, width * sin) + Math.min(0, height * cos);
    this.#perMetre = 1 / spacing;
    this.columns = Math.ceil((Math.abs(width * cos) + Math.abs(height * sin)) / spacing) + 1;
    this.rows = Math.ceil((Math.abs(width * sin) + Math.abs(height * cos)) / spacing) + 1;
    const place = new Float64Array(2);
    this.values = new Float32Array(this.columns * this.rows).map((_, node) => {
      place[0] = this.#left + spacing * (node % this.columns);
      place[1] = this.#bottom + spacing * Math.floor(node / this.columns);
      return sample(place);
    });
  }

  /** Interpolates at each of some points. Off the table it gives the first entry, which is on the map's edge or beyond. */
  read(x: Float64Array, y: Float64Array, out: Float64Array): void {
    const { columns, rows, values } = this;
    const [left, bottom, perMetre] = [this.#left, this.#bottom, this.#perMetre];
    for (let s = 0; s < out.length; s++) {
      const p = (x[s] - left) * perMetre;
      const q = (y[s] - bottom) * perMetre;
      if (p >= 0 && q >= 0 && p < columns - 1 && q < rows - 1) {
        const node = (q | 0) * columns + (p | 0);
        const low = values[node] + (p - (p | 0)) * (values[node + 1] - values[node]);
        const high = values[node + columns] + (p - (p | 0)) * (values[node + columns + 1] - values[node + columns]);
        out[s] = low + (q - (q | 0)) * (high - low);
      } else out[s] = values[0];
    }
  }
}

/** The gap between the robot's edge and the nearest wall. Make it again when the map changes. */
export const clearanceTable = (runtime: Runtime<RobotBundle>, map: Grid): Table =>
  new Table(map, runtime.bundle.robot.radius / 4, (place) => runtime.clearance(place));

/** The seconds to the runtime's goal. Make it again when the map or the goal changes. */
export function costToGoTable(runtime: Runtime<RobotBundle>, map: Grid): Table {
  const { radius, speed } = runtime.bundle.robot;
  const spacing = radius / 2;
  const table = new Table(map, spacing, (place) => Math.min(runtime.value(place, 0), NO_ROUTE));
  // Carried one node toward the walls, so that it can be interpolated wherever the robot fits.
  const { columns, values } = table;
  const sampled = values.slice();
  const around = [-columns, 0, columns].flatMap((row) => [row - 1, row, row + 1]);
  for (let node = 0; node < values.length; node++) {
    if (sampled[node] < NO_ROUTE) continue;
    const known = around.map((offset) => sampled[node + offset]).filter((value) => value < NO_ROUTE);
    if (known.length > 0) values[node] = known.reduce((a, b) => a + b) / known.length + spacing / speed;
  }
  return table;
}
