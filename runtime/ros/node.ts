// Joins a runtime to a ROS client: topics in and out, the clock, and a stop however it ends.
import { messageOf, ThetaflowError } from "../../formats/errors.js";
import { type AnyBundle, isRobotBundle } from "../../formats/kinds.js";
import { badInput } from "../core/guards.js";
import type { FloorRuntime } from "../floor/api.js";
import type { Delivery, RosClient } from "./client.js";
import type { NodeProgress } from "./fault.js";
import { type Messages, type MessageType, secondsOf } from "./messages.js";
import { Navigator } from "./navigator.js";
import { type NodeOptions, type Settings, settingsOf } from "./options.js";
import { Publishers } from "./publishers.js";
import { STOP } from "./twists.js";

export interface RosNode {
  /** As last published. */
  readonly progress: NodeProgress;
  /** Settles once the robot has been sent a stop and the client is closed. It rejects if an error ended the node. */
  readonly finished: Promise<void>;
  /** Sends a stop, drops the goal and closes the client. */
  stop(): Promise<void>;
}

class RunningNode implements RosNode {
  readonly finished: Promise<void>;

  readonly #navigator: Navigator;
  #timer?: NodeJS.Timeout;
  #ending?: Promise<void>;
  #finish: (ending: Promise<void>) => void = () => undefined;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly client: RosClient,
    private readonly publishers: Publishers,
    private readonly settings: Settings,
  ) {
    this.#navigator = new Navigator(runtime, settings, publishers);
    this.finished = new Promise((resolve) => (this.#finish = resolve));
  }

  get progress(): NodeProgress {
    return this.publishers.said;
  }

  start(): void {
    const { topics, log, simTime = this.client.simTime } = this.settings;
    const { localiser, mapper, goals } = this.#navigator;
    this.#on(topics.map, "nav_msgs/OccupancyGrid", "latched", (map) => mapper.takeMap(map));
    this.#on(topics.odometry, "nav_msgs/Odometry", "sensor", (odometry) => localiser.takeOdometry(odometry));
    this.#on(topics.tf, "tf2_msgs/TFMessage", "reliable", (tf) => localiser.takeTransforms(tf, "tf"));
    this.#on(topics.tfStatic, "tf2_msgs/TFMessage", "latched", (tf) => localiser.takeTransforms(tf, "static"));
    this.#on(topics.goal, "geometry_msgs/PoseStamped", "reliable", (goal) => goals.take(goal));
    this.#on(topics.cancel, "std_msgs/Empty", "reliable", () => goals.end("idle", "the goal was cancelled"));
    if (topics.scan) this.#on(topics.scan, "sensor_msgs/LaserScan", "sensor", (scan) => mapper.takeScan(scan));
    try {
      this.#on(topics.mapUpdates, "map_msgs/OccupancyGridUpdate", "reliable", (patch) => mapper.takeUpdate(patch));
    } catch (error) {
      // ROS 2's base packages lack map_msgs.
      log(`Updates to the map will be missed: ${messageOf(error)}`);
    }
    if (simTime) this.#followClock();
    else this.#timer = setInterval(() => this.#guarded(() => this.#tick(Date.now() / 1000)), 1000 * this.#period);
    this.client.onShutdown?.(this.stop);
    process.on("exit", this.#sendStop);
  }

  readonly stop = (): Promise<void> => {
    this.#end();
    return this.finished.catch(() => undefined);
  };

  get #period(): number {
    return this.runtime.bundle.robot.period;
  }

  #tick(now: number): Promise<void> {
    this.publishers.now = now;
    return this.#navigator.tick(now);
  }

  /** Ticks at the first message of /clock in each period. */
  #followClock(): void {
    let last = NaN;
    this.settings.log("Following the simulated time on /clock");
    this.#on("/clock", "rosgraph_msgs/Clock", "sensor", ({ clock }) => {
      const now = secondsOf(clock);
      // The small term is for a time that rounding has left just short of its period.
      const count = Math.floor(now / this.#period + 1e-3);
      if (count === last) return;
      last = count;
      return this.#tick(now);
    });
  }

  #on<Type extends MessageType>(
    name: string,
    type: Type,
    delivery: Delivery,
    receive: (message: Messages[Type]) => unknown,
  ): void {
    this.client.subscribe({ name, type, delivery }, (message) => this.#guarded(() => receive(message)));
  }

  /** Bad input never gets this far, so any error ends the node. */
  #guarded(work: () => unknown): void {
    const run = async (): Promise<unknown> => work();
    if (!this.#ending) run().catch((error: unknown) => this.#end({ error }));
  }

  readonly #sendStop = (): void => this.publishers.command(STOP, this.#navigator.localiser.baseFrame);

  #end(failure?: { readonly error: unknown }): void {
    if (this.#ending) return;
    clearInterval(this.#timer);
    process.off("exit", this.#sendStop);
    const end = async (): Promise<void> => {
      try {
        this.#sendStop();
        this.publishers.progress("stopped", failure ? messageOf(failure.error) : "");
        if (!failure) this.#navigator.goals.end("idle");
      } finally {
        await this.client.close();
      }
      if (failure) throw failure.error;
    };
    this.#finish((this.#ending = end()));
  }
}

export function checkDrivable(bundle: AnyBundle): void {
  if (isRobotBundle(bundle)) return;
  throw new ThetaflowError("wrong-kind", "the ROS node needs the bundle of a robot on a floor, such as cart");
}

/** Drives a robot to the goals that come over ROS. The node owns the client, and closes it even if it cannot start. */
export async function startNode(runtime: FloorRuntime, client: RosClient, options: NodeOptions = {}): Promise<RosNode> {
  if (typeof client?.subscribe !== "function") throw badInput("the client", "from connectRos1 or connectRos2", client);
  try {
    if (typeof runtime?.control !== "function") throw badInput("the runtime", "from loadFloor or loadRuntime", runtime);
    checkDrivable(runtime.bundle);
    const settings = settingsOf(options, client.version);
    const node = new RunningNode(runtime, client, await Publishers.advertise(client, settings), settings);
    node.start();
    return node;
  } catch (error) {
    await client.close();
    throw error;
  }
}
