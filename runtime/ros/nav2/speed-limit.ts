import type { FloorRuntime } from "../../floor/api.js";
import type { Messages } from "../messages.js";

/** Nav2's speed limit, which may lower the one that the runtime was given, but never raises it. */
export class SpeedLimit {
  /** The runtime's own limit, and what was last put in its place. */
  #own?: number;
  #imposed?: number;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly log: (line: string) => void,
  ) {}

  /** A limit of 0 is none. */
  take({ percentage, speed_limit: limit }: Messages["nav2_msgs/SpeedLimit"]): void {
    const { limits, bundle } = this.runtime;
    if (!(limit >= 0)) return this.log(`Warning: a speed limit of ${limit} was ignored`);
    // The program may have set another since.
    if (limits.speed !== this.#imposed) this.#own = limits.speed;
    const top = Math.min(this.#own ?? Infinity, bundle.robot.speed);
    this.#imposed = limit === 0 ? this.#own : Math.min(top, percentage ? (top * Math.min(limit, 100)) / 100 : limit);
    this.runtime.setLimits({ ...limits, speed: this.#imposed });
  }
}
