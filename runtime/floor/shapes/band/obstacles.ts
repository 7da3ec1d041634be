// The terms of an edge that its surroundings decide: walls, movers, and a line that is being followed.
import {
  type Movers,
  NearestMovers,
  RADIUS,
  SPEED,
  VX,
  VY,
  WARINESS,
  X as AT_X,
  Y as AT_Y,
} from "../../avoidance/movers.js";
import type { Point } from "../../drives/motion.js";
import { type Clearance, ClearanceProbe } from "../../maps/clearance.js";
import { type Collider, BY_HEADING, BY_X, BY_Y, CONTACT_WIDTH, GAP, Probe } from "../collider.js";
import { STANDING } from "../situation.js";
import { BULGE_HEADING, BULGE_X, BULGE_Y } from "./dynamics.js";
import { type Knots, LINE_HEADING, LINE_X, LINE_Y, SHARE } from "./knots.js";
import { settings } from "./settings.js";
import { type BandedSystem, HEADING, NEXT, TIME, X, Y } from "./system.js";

export class ObstacleTerms {
  /** The gap to keep from walls. */
  margin = NaN;
  /** The least gap to a wall or a standing mover since this was last reset, if it is within their range. */
  leastGap = NaN;

  readonly #probe = new Probe();
  readonly #beside = new ClearanceProbe();
  readonly #disc = { x: NaN, y: NaN, radius: NaN };
  /** How far along the edge the probe is, from 0 to 1. */
  #share = NaN;
  readonly #weighed = new NearestMovers(settings.mostMovers);

  constructor(
    private readonly body: Collider,
    private readonly knots: Knots,
    private readonly system: BandedSystem,
    private readonly fixed: Float64Array,
    private readonly movers: Movers,
  ) {}

  chooseMovers(robot: Point): void {
    this.#weighed.choose(this.movers, robot);
  }

  /** Adds the terms of the edge from the knot at `system.at`. */
  add(values: Float64Array, walls: Clearance): void {
    const { body, fixed, system } = this;
    const probe = this.#probe;
    const { at } = system;
    const to = at + NEXT;
    const dx = values[to + X] - values[at + X];
    const dy = values[to + Y] - values[at + Y];
    const turn = values[to + HEADING] - values[at + HEADING];
    const stride = (Math.sqrt(dx * dx + dy * dy) + body.reach * Math.abs(turn)) / settings.samples;
    let room = 0;
    for (let sample = 1; sample <= settings.samples; sample++) {
      const share = (this.#share = sample / settings.samples);
      const bulge = share * (1 - share);
      probe.x = values[at + X] + share * dx + bulge * fixed[to + BULGE_X];
      probe.y = values[at + Y] + share * dy + bulge * fixed[to + BULGE_Y];
      probe.heading = values[at + HEADING] + share * turn + bulge * fixed[to + BULGE_HEADING];
      if ((room -= stride) <= 0) {
        this.#addWalls(walls);
        room = probe.gap - probe.enough;
      }
      for (let k = 0; k < this.#weighed.count; k++) this.#addMover(values, this.#weighed.places[k], walls);
    }
    if (!Number.isNaN(this.knots.edges[to + LINE_HEADING])) this.#addLine(values, to);
  }

  #addWalls(walls: Clearance): void {
    const { body, system } = this;
    const range = settings.comfort * body.halfWidth;
    this.#probe.enough = this.margin + range;
    const count = body.touchWalls(walls, this.#probe);
    this.leastGap = Math.min(this.leastGap, this.#probe.gap);
    system.weight = settings.wall * this.knots.edges[system.at + NEXT + SHARE];
    system.relaxation = settings.wallRelaxation;
    for (let at = 0; at < CONTACT_WIDTH * count; at += CONTACT_WIDTH) {
      for (let k = BY_X; k <= BY_HEADING; k++) body.contacts[at + k] /= range;
      this.#setRow(at);
      system.value = (body.contacts[at + GAP] - this.margin) / range;
      system.addBarrier(true);
    }
  }

  /** A mover is taken to hold its velocity, and is given more room the farther it will have gone. */
  #addMover(values: Float64Array, mover: number, walls: Clearance): void {
    const { body, system, knots } = this;
    const { near } = this.movers;
    const { at, row } = system;
    const probe = this.#probe;
    const disc = this.#disc;
    const time = values[at + TIME] + this.#share * (values[at + NEXT + TIME] - values[at + TIME]);
    // The room and the weight go by the knot's time before this iteration, so that they add no slope.
    const ahead = knots.values[at + NEXT + TIME];
    const vx = near[mover + VX];
    const vy = near[mover + VY];
    disc.radius = near[mover + RADIUS] - body.reach;
    const aside = (settings.keepRight * disc.radius) / Math.max(near[mover + SPEED], 0.3);
    disc.x = near[mover + AT_X] + vx * time + aside * vy;
    disc.y = near[mover + AT_Y] + vy * time - aside * vx;
    probe.enough =
      this.margin +
      settings.moverGap * body.halfWidth +
      settings.spread * (1 + near[mover + WARINESS]) * near[mover + SPEED] * ahead;
    if (near[mover + SPEED] >= STANDING && near[mover + WARINESS] > 0) this.#closeNarrowSide(mover, walls);
    if (!body.touchDisc(disc, probe)) return;
    if (near[mover + SPEED] < STANDING) this.leastGap = Math.min(this.leastGap, probe.gap);
    this.#setRow(0);
    const closing = body.contacts[BY_X] * vx + body.contacts[BY_Y] * vy;
    row[TIME] = (this.#share - 1) * closing;
    row[NEXT + TIME] = -this.#share * closing;
    const fading = Math.exp((-Math.LN2 * ahead) / (settings.fading * knots.nominal));
    system.value = probe.gap - probe.enough;
    system.weight = (settings.mover * knots.edges[at + NEXT + SHARE] * fading) / (settings.samples * probe.enough ** 2);
    system.addSquare();
  }

  /**
   * The band only slides downhill, and would be caught between a mover and a wall that it walks along. So where the robot
   * does not fit between them, the disc grows until its centre is on the wall, and then pushes only toward the open side.
   */
  #closeNarrowSide(mover: number, walls: Clearance): void {
    const { near } = this.movers;
    const disc = this.#disc;
    const beside = this.#beside;
    const ahead = this.knots.values[this.system.at + NEXT + TIME];
    beside.x = near[mover + AT_X] + near[mover + VX] * ahead;
    beside.y = near[mover + AT_Y] + near[mover + VY] * ahead;
    walls.measure(beside);
    if (beside.distance > disc.radius + settings.passage * this.body.halfWidth + 2 * this.margin) return;
    const leftX = -near[mover + VY] / near[mover + SPEED];
    const leftY = near[mover + VX] / near[mover + SPEED];
    const shift = -beside.distance * (beside.slopeX * leftX + beside.slopeY * leftY);
    disc.x += shift * leftX;
    disc.y += shift * leftY;
    disc.radius += Math.abs(shift);
  }

  #setRow(contact: number): void {
    const { row } = this.system;
    for (let k = 0; k < 3; k++) {
      row[X + k] = (1 - this.#share) * this.body.contacts[contact + BY_X + k];
      row[NEXT + X + k] = this.#share * this.body.contacts[contact + BY_X + k];
    }
  }

  #addLine(values: Float64Array, to: number): void {
    const { system } = this;
    const { edges } = this.knots;
    for (let quarter = 0; quarter < 2; quarter++) {
      const cos = (system.row[NEXT + X] = Math.cos(edges[to + LINE_HEADING] + (quarter * Math.PI) / 2));
      const sin = (system.row[NEXT + Y] = Math.sin(edges[to + LINE_HEADING] + (quarter * Math.PI) / 2));
      system.value = cos * (values[to + X] - edges[to + LINE_X]) + sin * (values[to + Y] - edges[to + LINE_Y]);
      system.weight = ((quarter ? settings.line : settings.alongLine) * edges[to + SHARE]) / this.body.halfWidth ** 2;
      system.addSquare();
    }
  }
}
