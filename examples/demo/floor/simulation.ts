import { type Grid, type Mover, type Patch, type RobotBundle, type Runtime, seededRandom } from "thetaflow";
import { Driver } from "./driver.js";
import { distanceBetween, EditableMap, type Point } from "./map.js";
import { Person } from "./person.js";
import { findPlaces } from "./places.js";
import { Race } from "./race.js";

/** The most other robots and people at first, and how many of the map's places each needs. */
const [OTHERS, PEOPLE, PLACES_EACH] = [5, 4, 12];
const MOST_PEOPLE = 40;
/** The seconds for which a robot stands before it picks another goal. */
const DWELL = 2;

/** The user's robot, other robots on forks of its runtime, and people, all on one map. */
export class FloorSimulation {
  own!: Driver;
  others: Driver[] = [];
  people: Person[] = [];
  /** The trip under way, and the last that was finished. */
  race?: Race;
  lastRace?: Race;
  /** The states that the user's robot would pass through if nothing else moved. Each new plan makes a new list. */
  route: readonly Point[] = [];
  /** Counts the plans of the user's robot. */
  plans = 0;
  /** MPPI's samples, or 0 for no race. */
  samples = 0;
  readonly #random = seededRandom(1);
  /** Until the user gives it a goal, the user's robot picks its own. */
  #isCommanded = false;

  private constructor(
    readonly runtime: Runtime<RobotBundle>,
    readonly map: EditableMap,
    private readonly places: readonly Point[],
  ) {
    this.#populate();
  }

  /** Throws, with the reason, for a map that the demo cannot show. */
  static async create(runtime: Runtime<RobotBundle>, grid: Grid): Promise<FloorSimulation> {
    const map = new EditableMap(grid);
    await runtime.setMap(map);
    return new FloorSimulation(runtime, map, await findPlaces(runtime, map));
  }

  /** What the robots see. MPPI's robot is not among them. */
  get movers(): Mover[] {
    return [this.own.vehicle, ...this.others.map(({ vehicle }) => vehicle), ...this.people];
  }

  tick(): void {
    const { own, others, people, race, map, movers } = this;
    const rivals = race ? [race.theirs.vehicle] : [];
    const views = [
      ...[own, ...others].map(({ vehicle }) => ({ vehicle, seen: movers })),
      ...rivals.map((vehicle) => ({ vehicle, seen: people })),
    ];
    for (const { vehicle, seen } of views) vehicle.steer(seen);
    for (const { vehicle } of views) vehicle.move();
    for (const person of people) person.walk([...movers, ...rivals]);
    for (const { vehicle, seen } of views) vehicle.countContacts(map, seen);
    race?.record();
    if (race?.isOver) this.lastRace = race;

    for (const driver of [own, ...others]) driver.watch();
    for (const other of others) if (other.stoodFor > DWELL) other.sendTo(this.#farPlace(other.goal));
    if (!this.#isCommanded && own.stoodFor > DWELL && (race?.isOver ?? true))
      this.#send(this.#farPlace(own.goal), true);
  }

  /** This and `changeMap` may come many times in a drag, and suspend the race until `commit`. */
  command(point: Point): void {
    this.#isCommanded = true;
    this.#send(point, false);
  }

  changeMap(patch: Patch): void {
    void this.runtime.updateMap(patch);
    this.#send(this.own.goal, false);
  }

  /** Whether there was room. */
  addPerson(point: Point): boolean {
    if (this.people.length >= MOST_PEOPLE || !this.#isVacant(point)) return false;
    this.people.push(new Person(this.runtime, this.#random, point));
    return true;
  }

  /** Plans for the goal and the map as they now stand, and starts the race from here. */
  commit(): void {
    this.#send(this.own.goal, true);
  }

  /** The other robots leave for a race, since they would make way for one side only. */
  setRace(samples: number): void {
    if (samples === this.samples) return;
    [this.samples, this.lastRace] = [samples, undefined];
    this.#replaceOthers();
    this.commit();
  }

  /** Predicts the route afresh, from the robot's state. */
  traceRoute(): void {
    this.route = this.runtime.path(this.own.vehicle.body.state).states;
  }

  /** Returns the patch that undid the user's walls. */
  reset(): Patch {
    const patch = this.map.restore();
    void this.runtime.updateMap(patch);
    this.own.stop();
    this.#populate();
    return patch;
  }

  async dispose(): Promise<void> {
    const drivers = [this.own, ...this.others];
    for (const driver of drivers) driver.stop();
    await Promise.all(drivers.map(({ runtime }) => runtime.dispose()));
  }

  #populate(): void {
    const { places } = this;
    this.own = new Driver(this.runtime, places[0]);
    [this.people, this.route, this.#isCommanded] = [[], [], false];
    this.#replaceOthers();
    for (let n = 0; n < this.#share(PEOPLE); n++) this.addPerson(this.#vacantPlace() ?? places[0]);
    this.#send(places[places.length - 1], true);
  }

  #replaceOthers(): void {
    for (const other of this.others.splice(0)) {
      other.stop();
      void other.runtime.dispose();
    }
    for (let n = 0; this.samples === 0 && n < this.#share(OTHERS); n++) {
      const start = this.#vacantPlace();
      if (start) this.others.push(new Driver(this.runtime.fork(), start));
    }
    // They set off in turn, so that their plans do not hold up the user's.
    this.others.forEach((other, n) => (other.stoodFor = (DWELL * n) / OTHERS));
  }

  #send(point: Point, isFinal: boolean): void {
    const { runtime, map, own } = this;
    this.race = undefined;
    own.sendTo(point, () => {
      this.race = undefined;
      this.plans++;
      this.traceRoute();
      if (!isFinal || this.samples === 0 || own.report?.status !== "ok") return;
      const goal = own.report.moved?.[0].to ?? point;
      const options = { runtime, map, goal, samples: this.samples, amongMovers: this.people.length > 0 };
      this.race = new Race(own.vehicle, options);
    });
  }

  #share(most: number): number {
    return Math.min(most, Math.floor(this.places.length / PLACES_EACH));
  }

  #isVacant(point: Point): boolean {
    const isApart = ({ position, radius }: Mover): boolean => distanceBetween(point, position) > 3 * radius;
    return this.runtime.clearance(point) > 0 && this.movers.every(isApart);
  }

  #vacantPlace(): Point | undefined {
    const vacant = this.places.filter((place) => this.#isVacant(place));
    return vacant.length > 0 ? vacant[this.#random.index(vacant.length)] : undefined;
  }

  /** The farthest of three places that are no robot's goal. */
  #farPlace(from: Point): Point {
    const goals = [this.own, ...this.others].map(({ goal }) => goal);
    const spare = this.places.filter((place) => !goals.includes(place));
    if (spare.length === 0) return from;
    const drawn = [0, 1, 2].map(() => spare[this.#random.index(spare.length)]);
    return drawn.reduce((a, b) => (distanceBetween(a, from) > distanceBetween(b, from) ? a : b));
  }
}
