import loadMujoco, { type MjData, type MjModel } from "@mujoco/mujoco";
import type { Grid, Random, Robot } from "../../../runtime/index.js";
import { body, type Build, sceneOf } from "./scene.js";

const mujoco = await loadMujoco();

/** The standard deviations of what is measured: metres, radians, and each wheel's m/s. */
const NOISE = { position: 0.005, heading: 0.005, wheel: 0.005 };

/** Where the wheels' rates lie among the velocities, after the six of the free joint. */
const [LEFT, RIGHT] = [6, 7];

/** A differential base in MuJoCo. It shares no model with the runtime, and knows nothing of the robot's limits. */
export class PhysicalBase {
  /** Whether the shell has met a wall since `place`. */
  touched = false;
  /** The greatest difference so far between the speed that the wheels tell and the true one, in m/s. */
  slip = 0;

  readonly #model: MjModel;
  readonly #data: MjData;
  /** The wheels' set points that are on their way, each with the time at which it arrives. */
  #sent: { readonly due: number; readonly rates: readonly number[] }[] = [];

  constructor(
    floor: Grid,
    private readonly robot: Robot,
    private readonly build: Build,
  ) {
    this.#model = mujoco.MjModel.from_xml_string(sceneOf(floor, robot.radius, build));
    this.#data = new mujoco.MjData(this.#model);
  }

  get time(): number {
    return this.#data.time;
  }

  /** The true [x, y, heading]. */
  get pose(): number[] {
    const [x, y, , w, i, j, k] = this.#data.qpos;
    return [x, y, Math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k))];
  }

  get speed(): number {
    return Math.hypot(this.#data.qvel[0], this.#data.qvel[1]);
  }

  /** Stands it at rest at [x, y, heading], at time 0. */
  place([x, y, heading]: readonly number[]): void {
    mujoco.mj_resetData(this.#model, this.#data);
    this.#data.qpos.set([x, y, body.wheelRadius, Math.cos(heading / 2), 0, 0, Math.sin(heading / 2)]);
    [this.#sent, this.touched, this.slip] = [[], false, 0];
  }

  /** The state as a robot knows it: the pose from a localiser, and the velocities from the wheels, slip and all. */
  measure(random: Random): number[] {
    const pose = this.pose.map((entry, k) => entry + (k < 2 ? NOISE.position : NOISE.heading) * random.normal());
    const [left, right] = this.#rimSpeeds().map((speed) => speed + NOISE.wheel * random.normal());
    return [...pose, (left + right) / 2, (right - left) / (2 * body.halfTrack)];
  }

  /** Sends [v, ω] to the motors, and lets one period pass. */
  obey(command: ArrayLike<number>): void {
    const data = this.#data;
    const rates = [-1, 1].map((side) => (command[0] + side * body.halfTrack * command[1]) / body.wheelRadius);
    this.#sent.push({ due: this.time + this.build.latency - body.timeStep / 2, rates });
    for (let steps = Math.round(this.robot.period / body.timeStep); steps > 0; steps--) {
      if (this.#sent[0]?.due <= this.time) data.ctrl.set(this.#sent.splice(0, 1)[0].rates);
      mujoco.mj_step(this.#model, data);
      this.touched ||= data.sensordata[0] > 0;
    }
    const [left, right] = this.#rimSpeeds();
    this.slip = Math.max(this.slip, Math.abs(Math.abs(left + right) / 2 - this.speed));
  }

  dispose(): void {
    this.#data.delete();
    this.#model.delete();
  }

  #rimSpeeds(): number[] {
    return [LEFT, RIGHT].map((wheel) => body.wheelRadius * this.#data.qvel[wheel]);
  }
}
