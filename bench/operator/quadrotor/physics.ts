import loadMujoco, { type MjData, type MjModel } from "@mujoco/mujoco";
import { seededRandom } from "../../../runtime/index.js";
import { airframe, HOVER_THROTTLE, PERIOD, type Vehicle } from "./airframe.js";

const mujoco = await loadMujoco();

const TIME_STEP = 0.002;
/** The standard deviations of what is measured: position, attitude, velocity and rate of turn, in SI units. */
const NOISE = [0.002, 0.005, 0.01, 0.02];

export interface Faults {
  /** The true mass and inertia over the model's. */
  readonly mass: number;
  /** The motors' time constant, in seconds. */
  readonly lag: number;
}

/** The room is left out, so a flight goes on after a touch. The flight's record finds touches from the position. */
function sceneOf({ mass, lag }: Faults): string {
  const { motors, thrust, drag, inertia, gravity } = airframe;
  const sites = motors.map(({ x, y }, j) => `<site name="motor${j}" pos="${x} ${y} 0"/>`);
  const actuators = motors.map(
    ({ spin }, j) =>
      `<general site="motor${j}" gear="0 0 ${thrust} 0 0 ${spin * drag * thrust}" ctrlrange="0 1" dyntype="filterexact" dynprm="${lag}"/>`,
  );
  return `<mujoco>
    <option timestep="${TIME_STEP}" gravity="0 0 ${-gravity}"/>
    <worldbody><body>
      <freejoint/>
      <inertial pos="0 0 0" mass="${mass * airframe.mass}" diaginertia="${inertia.map((entry) => mass * entry).join(" ")}"/>
      ${sites.join("")}
    </body></worldbody>
    <actuator>${actuators.join("")}</actuator>
  </mujoco>`;
}

/** The quadrotor in MuJoCo, with slow motors, noisy sensors and the wrong mass. */
export class PhysicalQuadrotor implements Vehicle {
  readonly #model: MjModel;
  readonly #data: MjData;
  #random = seededRandom(0);

  constructor(private readonly faults: Faults) {
    this.#model = mujoco.MjModel.from_xml_string(sceneOf(faults));
    this.#data = new mujoco.MjData(this.#model);
  }

  get state(): number[] {
    const [x, y, z, w, i, j, k] = this.#data.qpos;
    const roll = Math.atan2(2 * (w * i + j * k), 1 - 2 * (i * i + j * j));
    const yaw = Math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k));
    return [x, y, z, roll, Math.asin(2 * (w * j - k * i)), yaw, ...this.#data.qvel];
  }

  /** Every flight meets the same noise. */
  place(position: readonly number[]): void {
    mujoco.mj_resetData(this.#model, this.#data);
    this.#data.qpos.set(position);
    this.#data.act.fill(this.faults.mass * HOVER_THROTTLE);
    this.#random = seededRandom(0);
  }

  measure(): number[] {
    return this.state.map((entry, k) => entry + NOISE[Math.floor(k / 3)] * this.#random.normal());
  }

  obey(control: ArrayLike<number>): void {
    this.#data.ctrl.set(Array.from(control, (entry) => HOVER_THROTTLE + entry));
    for (let steps = Math.round(PERIOD / TIME_STEP); steps > 0; steps--) mujoco.mj_step(this.#model, this.#data);
  }

  dispose(): void {
    this.#data.delete();
    this.#model.delete();
  }
}
