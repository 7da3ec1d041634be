import { type FloorRuntime, goal, type Grid, type Patch, type Progress, type Report } from "thetaflow";
import { type Scan, seededRandom } from "thetaflow";
import { type Disc, SimulatedLaser, SimulatedRobot } from "thetaflow/maps";
import { LatestJob } from "../latest-job.js";
import { Stopwatch } from "../stopwatch.js";
import { distanceBetween, distanceToSegment, EditableMap, type Point } from "./map.js";
import { Person } from "./person.js";
import { findPlaces } from "./places.js";

/** The people at first: one for each this many square metres, up to a limit. The user may add more, up to another. */
const [AREA_EACH, FIRST_PEOPLE, MOST_PEOPLE] = [30, 12, 40];
/** In seconds: how long the robot stands before it picks another goal, and the time between scans. */
const [DWELL, SCAN_PERIOD] = [2, 0.1];

/** A robot that has the map, and people of whom it knows only by its laser. */
export class FloorSimulation {
  readonly body: SimulatedRobot;
  people: Person[] = [];
  goal: Point;
  report?: Report;
  scan?: Scan;
  /** How many times the robot has begun to touch a wall or a person. */
  contacts = 0;
  readonly stopwatch = new Stopwatch();
  readonly #laser = new SimulatedLaser();
  readonly plans = new LatestJob();
  readonly #random = seededRandom(2);
  #isTouching = false;
  #stoodFor = 0;
  /** Until the user gives it a goal, the robot picks its own. */
  #isCommanded = false;

  private constructor(
    readonly runtime: FloorRuntime,
    readonly map: EditableMap,
    private readonly places: readonly Point[],
  ) {
    this.body = new SimulatedRobot(runtime.bundle.robot, places[0]);
    const people = Math.min(Math.floor((map.size[0] * map.size[1]) / AREA_EACH), FIRST_PEOPLE);
    for (let n = 0; n < people; n++) this.addPerson(this.#anyPlace());
    this.goal = places[places.length - 1];
    this.#plan();
  }

  /** Throws, with the reason, for a map that the demo cannot show. */
  static async create(runtime: FloorRuntime, grid: Grid): Promise<FloorSimulation> {
    const map = new EditableMap(grid);
    await runtime.setMap(map);
    return new FloorSimulation(runtime, map, await findPlaces(runtime, map));
  }

  get progress(): Progress {
    return this.runtime.progress(this.body.state);
  }

  /** [x, y, heading]. A holonomic robot never turns. */
  get pose(): number[] {
    const { robot, state } = this.body;
    return [state[0], state[1], robot.drive === "holonomic" ? 0 : state[2]];
  }

  /** The disc that holds the robot, and the people. */
  get discs(): Disc[] {
    return [{ position: this.pose, radius: this.body.robot.radius }, ...this.people];
  }

  /** The tick is over when this returns. The promise is for the routes to allow for its scan. */
  tick(): Promise<void> | undefined {
    const { runtime, body, map, people } = this;
    const { period } = body.robot;
    const isScanDue = body.ticks % Math.ceil(SCAN_PERIOD / period) === 0;
    const scanned = isScanDue ? runtime.addScan((this.scan = this.#laser.scan(map, this.pose, people))) : undefined;
    body.obey(this.stopwatch.time(() => runtime.control(body.state, body.time)));
    for (const person of people) person.walk(period, this.discs);

    const isTouching = body.gapOn(map, 0.01) < 0 || people.some((person) => this.#touches(person));
    if (isTouching && !this.#isTouching) this.contacts++;
    this.#isTouching = isTouching;

    this.#stoodFor = this.plans.busy || this.progress === "moving" ? 0 : this.#stoodFor + period;
    if (!this.#isCommanded && this.#stoodFor > DWELL) {
      const drawn = [0, 1, 2].map(() => this.#anyPlace());
      this.goal = drawn.reduce((a, b) => (distanceBetween(a, body.state) > distanceBetween(b, body.state) ? a : b));
      this.#plan();
    }
    return scanned;
  }

  command(point: Point): void {
    this.#isCommanded = true;
    this.goal = point;
    this.#plan();
  }

  /** The robot would find a new route by itself. The new fit tells whether the goal can still be reached. */
  changeMap(patch: Patch): void {
    void this.runtime.updateMap(patch);
    this.#plan();
  }

  /** Whether there was room. */
  addPerson(point: Point): boolean {
    const person = new Person(this.map, this.#random, point);
    if (this.people.length >= MOST_PEOPLE || person.gapAt(point, this.discs) <= 0) return false;
    this.people.push(person);
    return true;
  }

  dispose(): Promise<void> {
    this.plans.cancel();
    return this.runtime.dispose();
  }

  #plan(): void {
    const cost = goal(this.goal);
    this.plans.run(async () => {
      const report = await this.runtime.fit(cost, { from: this.body.state });
      if (report.status !== "aborted") this.report = report;
    });
  }

  #anyPlace(): Point {
    return this.places[this.#random.index(this.places.length)];
  }

  #touches({ position, radius }: Disc): boolean {
    const { body } = this;
    if (distanceBetween(position, body.state) >= radius + body.robot.radius) return false;
    const corners = body.outline();
    const crosses = (corner: Point, n: number): boolean =>
      distanceToSegment(position, corner, corners[(n + 1) % corners.length]) < radius;
    return corners.length === 0 || corners.some(crosses);
  }
}
