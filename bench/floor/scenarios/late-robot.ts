import type { Robot } from "../../../formats/robot.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { SimulatedRobot } from "../../../runtime/floor/simulation/robot.js";

export interface Imperfections {
  /** The seconds from a tick until its command takes effect. */
  readonly delay: number;
  /** The standard deviation of each entry of a measured state, in metres, radians and seconds. */
  readonly noise: number;
  /** The time between ticks is drawn from this share of a period under it to this share over. */
  readonly jitter: number;
}

/** Steps of the simulation in a period. Delays and ticks are rounded to them. */
const SUBSTEPS = 10;

/** A simulated robot whose commands come late, whose poses are noisy and whose ticks are uneven. */
export class LateRobot {
  /** The truth, which moves in substeps. */
  readonly body: SimulatedRobot;
  readonly #inFlight: { readonly due: number; readonly command: number[] }[] = [];
  /** The wheels ramp from one pair of velocities to the other over a period, and then hold. */
  #ramp = { began: 0, from: [0, 0], to: [0, 0] };

  constructor(
    robot: Robot,
    pose: ArrayLike<number>,
    private readonly imperfections: Imperfections,
    private readonly random: Random,
  ) {
    this.body = new SimulatedRobot({ ...robot, period: robot.period / SUBSTEPS }, pose);
  }

  measure(): Float64Array {
    return this.body.state.map((entry) => entry + this.imperfections.noise * this.random.normal());
  }

  /** Sends a command, and moves until the next tick. */
  obey(command: ArrayLike<number>): void {
    const { body, imperfections } = this;
    const due = body.ticks + Math.round(imperfections.delay / body.robot.period);
    this.#inFlight.push({ due, command: Array.from(command) });
    const next = body.ticks + Math.round(SUBSTEPS * (1 + imperfections.jitter * this.random.uniform(-1, 1)));
    while (body.ticks < next) {
      const arrived = this.#inFlight[0]?.due <= body.ticks && this.#inFlight.shift();
      if (arrived) this.#ramp = { began: body.ticks, from: Array.from(body.state.slice(-2)), to: arrived.command };
      const { began, from, to } = this.#ramp;
      const share = Math.min(1, (body.ticks + 1 - began) / SUBSTEPS);
      body.obey(from.map((velocity, k) => velocity + share * (to[k] - velocity)));
    }
  }
}
