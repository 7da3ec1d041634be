// One tree of a Hybrid A* search (Dolgov et al. 2008): exact poses joined by arcs, with one pose kept in each cell. Where
// a wall is near, a pose whose cell is taken is not dropped but waits, and is then kept in a finer cell. An arc is
// checked only when its node's turn comes, and one that meets a wall is kept as far as it is clear.
import type { Point } from "../../drives/motion.js";
import { type Arc, arcOf, Pose } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import { Bottleneck } from "./bottleneck.js";
import type { Heuristic } from "./heuristic.js";
import { Branch, Move } from "./move.js";
import { Nodes } from "./nodes.js";
import { settings } from "./settings.js";

const EVERY_HEADING = 0xffff;

/** A pose that a tree grows from. */
export interface Root {
  readonly pose: Pose;
  /** The seconds that it costs. */
  readonly time: number;
  /** How the robot is moving there. It is empty at rest. */
  readonly arc: Arc;
}

/** The length of a move, in metres. */
export const strideOf = ({ turningRadius, robot }: Vehicle): number =>
  Math.min(settings.turn * turningRadius, settings.longestStride * robot.radius);

export class Tree {
  readonly nodes = new Nodes();
  /** The last node that was expanded, and the direction that it faces. */
  readonly pose = new Pose();
  cos = NaN;
  sin = NaN;
  /** Whether a node was left out for lack of memory. */
  overflowed = false;
  heuristic!: Heuristic;
  readonly nearest = new Bottleneck();
  /** The nodes that have been expanded since `nearest` last came a stride nearer. */
  stale = 0;

  /** Its cost then. */
  #milestone = Infinity;
  #check!: ArcCheck;
  readonly #stride: number;
  /** At the coarsest level. */
  readonly #cellsPerMetre: number;
  /** For each cell of each level, a bit for each heading that is taken. */
  readonly #taken = new Map<number, number>();
  #fine = 0;
  #expanded = 0;
  /** The bit of the pose that was last given to `#cellOf`. */
  #bit = 0;
  readonly #child = new Pose();
  readonly #arc = arcOf();
  /** The move that joins the expanded node to its parent. */
  readonly #last: Move;
  /** The fixed moves at the coarsest level and at the others, and one that is made for each node. */
  readonly #branches: readonly Branch[][];
  readonly #guided: Branch;
  /** The seconds that half a turn takes. */
  readonly #halfTurn: number;

  /** `sense` is 1 for the tree that grows from the robot, and −1 for the one that grows back from its goals. */
  constructor(
    private readonly vehicle: Vehicle,
    readonly sense: number,
    private readonly deferral: number,
  ) {
    const stride = (this.#stride = strideOf(vehicle));
    this.#cellsPerMetre = 1 / (settings.cell * stride);
    this.#last = new Move(vehicle);
    this.#guided = new Branch(vehicle);
    this.#branches = [1, 0.5].map((size) => {
      const [length, notch] = [size * stride, (size * 2 * Math.PI) / settings.headings];
      const arcs = [length, -length].flatMap((run) =>
        [-1, 0, 1].map((side) => [run, (side * run) / vehicle.turningRadius]),
      );
      if (!vehicle.isCar) arcs.push([0, notch], [0, -notch]);
      return arcs.map(([run, turn]) => new Branch(vehicle).lay(run, turn, sense)).filter(({ time }) => time < Infinity);
    });
    this.#halfTurn = vehicle.timeOf(Math.PI * vehicle.turningRadius, Math.PI);
  }

  /** It must be clear. `origin` is any place near the roots. */
  begin(check: ArcCheck, heuristic: Heuristic, origin: Point, roots: readonly Root[]): void {
    const { nodes } = this;
    this.#check = check;
    this.heuristic = heuristic;
    nodes.origin.x = origin.x;
    nodes.origin.y = origin.y;
    for (const { pose, time, arc } of roots) {
      const node = nodes.add();
      const estimate = this.#estimate(pose, Math.cos(pose.heading), Math.sin(pose.heading));
      nodes.write(node, pose, arc);
      nodes.parent[node] = -1;
      nodes.time[node] = time;
      nodes.estimate[node] = estimate < Infinity ? estimate : 0;
      nodes.gap[node] = check.gapAt(pose);
      this.#queue(node, 0);
    }
  }

  clear(): void {
    this.nodes.clear();
    this.#taken.clear();
    this.#fine = this.#expanded = this.stale = 0;
    this.nearest.cost = this.#milestone = Infinity;
    this.overflowed = false;
  }

  /** Expands the next node that is worth it, and returns it; or −1 if none is left. */
  expand(): number {
    const { nodes } = this;
    while (nodes.waiting > 0) {
      const node = nodes.pop();
      const isSwept = !Number.isNaN(nodes.gap[node]) || this.#sweep(node);
      const level = isSwept ? this.#levelOf(nodes.readPose(node, this.pose), nodes.gap[node]) : -1;
      if (level < 0 && nodes.parent[node] >= 0) nodes.remove(node);
      else if (level > nodes.level[node]) this.#queue(node, level);
      else return this.#branch(node, Math.max(level, 0));
    }
    return -1;
  }

  /** Cuts a node's arc to the part that is clear. Returns whether enough is left, and its cell may be free. */
  #sweep(node: number): boolean {
    const { nodes, sense, vehicle } = this;
    const check = this.#check;
    const parent = nodes.parent[node];
    const arc = this.#arc;
    if (this.#levelOf(nodes.readPose(node, this.#child), nodes.gap[parent]) < 0) return false;
    nodes.readArc(node, arc);
    arc.length *= sense;
    arc.turn *= sense;
    // The last centimetres matter only in a tight place, where cells are fine or few nodes wait.
    const isTight = nodes.level[parent] > 0 || nodes.waiting < settings.fewWaiting;
    const share = check.clearShare(nodes.readPose(parent, this.pose), nodes.gap[parent], arc, isTight);
    if (share < 2 / (1 << settings.levels)) return false;
    const time = vehicle.timeOf(sense * arc.length, arc.turn);
    const nearness = Math.max(0, 1 - (2 * (check.gap - check.wanted)) / check.body.halfWidth);
    nodes.gap[node] = check.gap;
    nodes.time[node] += time * (share * (1 + settings.nearness * nearness) - 1);
    if (share === 1) return true;
    this.#child.along(this.pose, arc, share);
    arc.length *= sense * share;
    arc.turn *= sense * share;
    nodes.write(node, this.#child, arc);
    nodes.estimate[node] += (1 - share) * (nodes.estimate[parent] - nodes.estimate[node]);
    return true;
  }

  /** The coarsest level at which the pose's cell is free, or −1. A finer level is for a wall within a coarser cell. */
  #levelOf(pose: Pose, gap: number): number {
    const room = (gap - this.#check.wanted) * this.#cellsPerMetre;
    for (let level = 0; level < settings.levels; level++) {
      if (((this.#taken.get(this.#cellOf(pose, level)) ?? 0) & this.#bit) === 0) return level;
      if (this.#fine >= settings.mostFine || room * (2 << level) > 1) break;
    }
    return -1;
  }

  /** A key of 30 bits, which V8 keeps unboxed. Cells 4,096 apart share one. `Math.round` would branch, and is slower. */
  #cellOf(pose: Pose, level: number): number {
    const { origin } = this.nodes;
    const perMetre = (1 << level) * this.#cellsPerMetre;
    const headings = settings.headings << Math.min(level, 3);
    const heading = Math.floor(pose.heading * headings * (0.5 / Math.PI) + 0.5) & (headings - 1);
    const column = Math.floor((pose.x - origin.x) * perMetre + 0.5) & 4095;
    const row = Math.floor((pose.y - origin.y) * perMetre + 0.5) & 4095;
    this.#bit = 1 << (heading & 15);
    return (level << 27) | ((heading >> 4) << 24) | (row << 12) | column;
  }

  #branch(node: number, level: number): number {
    const { pose, nodes, heuristic, vehicle, sense } = this;
    const check = this.#check;
    const stride = this.#stride;
    const cell = this.#cellOf(pose, level);
    const gap = nodes.gap[node];
    const isSparse = ++this.#expanded > settings.sparseAfter && !vehicle.isCar && gap > check.body.reach;
    this.#taken.set(cell, (this.#taken.get(cell) ?? 0) | (isSparse ? EVERY_HEADING : this.#bit));
    if (level > 0) this.#fine++;
    nodes.readMove(node, this.#last);
    const cos = (this.cos = Math.cos(pose.heading));
    const sin = (this.sin = Math.sin(pose.heading));
    for (const branch of this.#branches[Math.min(level, 1)]) this.#try(node, branch);

    // Close beside a wall, any of those turns would swing a corner into it. A gentle one gains room for the next.
    const gentle = (gap - (gap < check.wanted ? check.least : check.wanted)) / check.body.reach;
    for (let side = -1; side <= 1 && gentle * vehicle.turningRadius < settings.gentle * stride; side += 2) {
      this.#try(node, this.#guided.lay(stride, side * gentle, sense));
      this.#try(node, this.#guided.lay(-stride, side * gentle, sense));
    }

    this.#noteProgress();
    // One more move ends in line with the heuristic, which lines the robot up with a door.
    const along = cos * heuristic.descent.x + sin * heuristic.descent.y;
    const turn = Math.atan((cos * heuristic.descent.y - sin * heuristic.descent.x) / along);
    const length = sense * Math.sign(along) * (level > 0 ? stride / 2 : stride);
    const sharpness = Math.abs((turn * vehicle.turningRadius) / length);
    if (sharpness > 0.1 && sharpness < 0.9) this.#try(node, this.#guided.lay(length, sense * turn, sense));
    return node;
  }

  /** It reads the heuristic at `pose`. */
  #noteProgress(): void {
    const { nearest, pose } = this;
    const cost = this.heuristic.read(pose);
    this.stale++;
    if (!(cost < nearest.cost)) return;
    nearest.x = pose.x;
    nearest.y = pose.y;
    nearest.cost = cost;
    if (cost > this.#milestone - this.#stride) return;
    this.#milestone = cost;
    this.stale = 0;
  }

  #try(parent: number, branch: Branch): void {
    const { nodes, pose, cos, sin } = this;
    const child = this.#child;
    child.x = pose.x + cos * branch.ahead - sin * branch.aside;
    child.y = pose.y + sin * branch.ahead + cos * branch.aside;
    child.heading = pose.heading + this.sense * branch.turn;
    if (branch.time === Infinity || this.#levelOf(child, nodes.gap[parent]) < 0) return;
    if (nodes.isFull) return void (this.overflowed = true);
    const guided = this.#estimate(child, cos * branch.cos - sin * branch.sin, sin * branch.cos + cos * branch.sin);
    const node = nodes.add();
    nodes.write(node, child, branch);
    nodes.parent[node] = parent;
    nodes.time[node] = nodes.time[parent] + branch.time + this.#last.timeTo(branch);
    nodes.estimate[node] = guided < Infinity ? guided : nodes.estimate[parent] + branch.time;
    nodes.gap[node] = NaN;
    this.#queue(node, 0);
  }

  #queue(node: number, level: number): void {
    const { nodes } = this;
    const wait = (level * this.deferral * this.#stride) / this.vehicle.forward;
    nodes.level[node] = level;
    nodes.push(node, nodes.time[node] + settings.greed * nodes.estimate[node] + wait);
  }

  /** The seconds to the other end: the heuristic's distance, and the turn to face along it, or to back along it. */
  #estimate(pose: Pose, cos: number, sin: number): number {
    const { vehicle } = this;
    const distance = this.heuristic.read(pose);
    const { x, y } = this.heuristic.descent;
    const away = (1 - this.sense * (x * cos + y * sin)) / 2;
    // Turning through an angle a on the way loses about a − sin a radians' time, and this is close to that.
    const halfTurn = this.#halfTurn;
    const forwards = distance / vehicle.forward + halfTurn * away * away;
    return Math.min(forwards, distance / vehicle.backward + halfTurn * (1 - away) ** 2 || Infinity);
  }
}
