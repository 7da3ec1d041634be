// The robots in training. Most go on from part of the way through their last rollout, so that training sees the states
// that the policy really reaches.
import type { Random } from "../../../runtime/core/numerics/random.js";
import { atOnce } from "../../../runtime/core/numerics/slices.js";
import type { Drive } from "../../../runtime/floor/drives/drive.js";
import { Motion } from "../../../runtime/floor/drives/motion.js";
import { Route } from "../../../runtime/floor/driving/route.js";
import { ClearanceProbe } from "../../../runtime/floor/maps/clearance.js";
import { Occupancy } from "../../../runtime/floor/maps/occupancy.js";
import { CostSolver, type CostToGo } from "../../../runtime/floor/planning/cost-to-go.js";
import { Floor } from "../../../runtime/floor/planning/floor.js";
import type { Scales } from "../../../runtime/floor/scales.js";
import { randomFloor } from "../scenarios/random-floor.js";

const [FLOORS, GOALS_A_FLOOR] = [80, 3];
/** A goal is kept if it can be reached from this share of its floor. */
const LEAST_REACH = 0.15;
/** The share of new robots that begin within sight of their goal. */
const NEAR_GOAL = 0.15;

/** A plan to train on, and the nodes from which it has a route. */
export interface Scene {
  readonly plan: CostToGo;
  readonly starts: Int32Array;
  readonly nearStarts: Int32Array;
}

function sceneOn({ graph }: Floor, drive: Drive, { ahead }: Scales, random: Random): Scene | undefined {
  const place = new Motion();
  [place.x, place.y] = [random.uniform(1, graph.columns - 1), random.uniform(1, graph.rows - 1)];
  graph.toMap(place);
  const solver = new CostSolver(
    { goals: [{ point: [place.x, place.y], offset: 0 }], landmarks: [] },
    drive.robot.speed,
  );
  const plan = atOnce(solver.solve(graph, new Float64Array(graph.slowness.length)));
  const starts = Int32Array.from(plan.costs.keys()).filter((node) => plan.costs[node] < Infinity);
  if (starts.length < LEAST_REACH * plan.costs.length) return undefined;
  return { plan, starts, nearStarts: starts.filter((node) => plan.costs[node] < ahead[ahead.length - 1]) };
}

export async function drawScenes(drive: Drive, scales: Scales, random: Random): Promise<Scene[]> {
  const scenes: Scene[] = [];
  for (let k = 0; k < FLOORS; k++) {
    const floor = await Floor.allocate(new Occupancy(randomFloor(drive.robot, random)), scales, true);
    atOnce(floor.refresh());
    for (let goal = 0; goal < GOALS_A_FLOOR; goal++) {
      const scene = sceneOn(floor, drive, scales, random);
      if (scene) scenes.push(scene);
    }
  }
  return scenes;
}

/** Each row is a robot's scene and its state. A scene of −1 stands for a robot that is yet to be drawn. */
export class Pool {
  readonly width: number;
  readonly #motion = new Motion();
  readonly #probe = new ClearanceProbe();
  readonly #route: Route;

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
    private readonly scenes: readonly Scene[],
  ) {
    this.width = 1 + drive.dimension;
    this.#route = new Route(scales.ahead);
  }

  /** Gives a row's plan and its state, after drawing a new robot if that one has touched a wall or has no route. */
  take(row: Float32Array, state: Float64Array, random: Random): CostToGo {
    for (; ; this.#draw(row, random)) {
      if (row[0] < 0) continue;
      const { plan } = this.scenes[row[0]];
      state.set(row.subarray(1));
      this.drive.read(state, this.#motion);
      [this.#probe.x, this.#probe.y] = state;
      plan.graph.walls.measure(this.#probe);
      if (this.#probe.distance > this.scales.radius && this.#route.trace(plan, this.#motion)) return plan;
    }
  }

  #draw(row: Float32Array, random: Random): void {
    const index = random.index(this.scenes.length);
    const { plan, starts, nearStarts } = this.scenes[index];
    const nodes = random.uniform() < NEAR_GOAL ? nearStarts : starts;
    const node = nodes[random.index(nodes.length)];
    const place = this.#motion;
    place.x = (node % plan.graph.columns) + random.uniform();
    place.y = Math.floor(node / plan.graph.columns) + random.uniform();
    plan.graph.toMap(place);
    row.fill(0).set([index, place.x, place.y]);
    if (this.drive.hasHeading) row[3] = random.uniform(-Math.PI, Math.PI);
  }
}
