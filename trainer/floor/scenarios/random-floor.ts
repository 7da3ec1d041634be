import type { Robot } from "../../../formats/robot.js";
import type { Grid } from "../../../runtime/core/maps/grid.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { manoeuvreTime } from "../../../runtime/floor/scales.js";

/** A rectangle. Like all lengths here, its centre and half-sides are in the robot's radii. */
interface Block {
  readonly x: number;
  readonly y: number;
  readonly long: number;
  readonly short: number;
  readonly angle: number;
}

const MOST_CELLS_A_SIDE = 600;

interface Layout {
  readonly side: number;
  /** The direction that most walls follow. */
  readonly grain: number;
  /** From 0 to 1. */
  readonly density: number;
  readonly random: Random;
}

function scattered({ side, random }: Layout, perArea: number, shape: () => Omit<Block, "x" | "y">): Block[] {
  const count = Math.round(perArea * side * side);
  return Array.from({ length: count }, () => ({ x: random.uniform(0, side), y: random.uniform(0, side), ...shape() }));
}

function poles(layout: Layout): Block[] {
  const { random, density } = layout;
  const size = (): number => random.uniform(0.2, 0.9);
  return scattered(layout, 0.004 + 0.045 * density, () => ({
    long: size(),
    short: size(),
    angle: random.uniform(0, 2),
  }));
}

function shelves(layout: Layout): Block[] {
  const { random, density, grain } = layout;
  return scattered(layout, 0.001 + 0.004 * density, () => ({
    long: random.uniform(1.5, 12),
    short: random.uniform() < 0.4 ? 0.3 : random.uniform(1, 4),
    angle: random.uniform() < 0.75 ? grain + (random.index(2) * Math.PI) / 2 : random.uniform(0, Math.PI),
  }));
}

/** A lattice of walls, each with a door, whole, or missing. */
function rooms({ side, grain, density, random }: Layout): Block[] {
  const pitch = random.uniform(9, 30 - 12 * density);
  const short = random.uniform(0.2, 1.5);
  const reach = Math.ceil(side / pitch);
  const blocks: Block[] = [];
  for (const angle of [grain, grain + Math.PI / 2]) {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let n = 0; n < 4 * reach * reach; n++) {
      const [from, across] = [((n % (2 * reach)) - reach) * pitch, (Math.floor(n / (2 * reach)) - reach) * pitch];
      const kind = random.uniform();
      const door = kind < 0.2 ? 0 : kind < 0.8 ? random.uniform(2.9, 6) : pitch;
      const jamb = random.uniform(0, pitch - door);
      for (const [start, end] of [
        [0, jamb],
        [jamb + door, pitch],
      ]) {
        const along = from + (start + end) / 2;
        const [x, y] = [side / 2 + cos * along - sin * across, side / 2 + sin * along + cos * across];
        if (end > start) blocks.push({ x, y, long: (end - start) / 2, short, angle });
      }
    }
  }
  return blocks;
}

const styles = [poles, shelves, rooms];

/** A square floor of poles, shelves or rooms, with a little of the first two besides, sized to suit the robot. */
export function randomFloor(robot: Robot, random: Random): Grid {
  const cell = 1 / random.uniform(3.5, 6);
  const run = (robot.speed * manoeuvreTime(robot)) / robot.radius;
  const width = Math.min(MOST_CELLS_A_SIDE, Math.ceil(Math.max(50, 6 * run) / cell));
  const grain = random.uniform() < 0.5 ? 0 : random.uniform(0, Math.PI);
  const layout = { side: width * cell, grain, density: random.uniform(), random };
  const extras = [...poles(layout), ...shelves(layout)].filter(() => random.uniform() < 0.12);
  const data = new Int8Array(width * width);
  for (const { x, y, long, short, angle } of [...styles[random.index(styles.length)](layout), ...extras]) {
    const [cos, sin, reach] = [Math.cos(angle), Math.sin(angle), Math.hypot(long, short)];
    for (let row = Math.max(0, Math.floor((y - reach) / cell)); row < Math.min(width, (y + reach) / cell); row++) {
      for (
        let column = Math.max(0, Math.floor((x - reach) / cell));
        column < Math.min(width, (x + reach) / cell);
        column++
      ) {
        const [dx, dy] = [(column + 0.5) * cell - x, (row + 0.5) * cell - y];
        if (Math.abs(cos * dx + sin * dy) < long && Math.abs(cos * dy - sin * dx) < short)
          data[row * width + column] = 100;
      }
    }
  }
  return { width, height: width, resolution: cell * robot.radius, origin: [0, 0, 0], data };
}
