// Joins a runtime to a ROS client: topics in and out, the clock, and a stop however it ends.
import { messageOf, ThetaflowError } from "../../formats/errors.js";
import { type AnyBundle, isRobotBundle } from "../../formats/kinds.js";
import { badInput } from "../core/guards.js";
import type { FloorRuntime } from "../floor/api.js";
import type { Delivery, RosClient } from "./client.js";
import type { NodeProgress } from "./fault.js";
import type { StampedPose } from "./itinerary.js";
import { type Messages, type MessageType, secondsOf } from "./messages.js";
import type { ActionGoal } from "./nav2/actions.js";
import { SpeedLimit } from "./nav2/speed-limit.js";
import { Navigator } from "./navigator.js";
import { type NodeOptions, type Settings, settingsOf } from "./options.js";
import { Publishers } from "./publishers.js";
import { SimulatedTicker, WallTicker } from "./tickers.js";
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
  #ticker?: WallTicker;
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
    const { client, settings } = this;
    const { topics, simTime = client.simTime } = settings;
    const { localiser, mapper, lasers, goals } = this.#navigator;
    this.#on(topics.map, "nav_msgs/OccupancyGrid", "latched", (map) => mapper.takeMap(map));
    if (topics.keepout) this.#on(topics.keepout, "nav_msgs/OccupancyGrid", "latched", (mask) => mapper.takeMask(mask));
    this.#on(topics.odometry, "nav_msgs/Odometry", "sensor", (odometry) => localiser.takeOdometry(odometry));
    this.#followTransforms();
    this.#on(topics.goal, "geometry_msgs/PoseStamped", "reliable", (goal) => this.#take([goal]));
    this.#on(topics.cancel, "std_msgs/Empty", "reliable", () => goals.end("idle", "the goal was cancelled"));
    for (const laser of lasers) this.#on(laser.topic, "sensor_msgs/LaserScan", "sensor", (scan) => laser.take(scan));
    this.#optionally("Updates to the map will be missed", () =>
      this.#on(topics.mapUpdates, "map_msgs/OccupancyGridUpdate", "reliable", (patch) => mapper.takeUpdate(patch)),
    );
    if (client.version === 2) this.#optionally("Nav2's actions and speed limit are off", () => this.#joinNav2());
    if (simTime) this.#followClock();
    else this.#followWallClock();
    client.onShutdown?.(this.stop);
    process.on("exit", this.#sendStop);
  }

  readonly stop = (): Promise<void> => {
    this.#end();
    return this.finished.catch(() => undefined);
  };

  #tick(now: number): Promise<unknown> {
    return Promise.all([this.publishers.advance(now), this.#navigator.tick(now)]);
  }

  /** ROS 2's base packages lack map_msgs and nav2_msgs. */
  #optionally(loss: string, subscribe: () => void): void {
    try {
      subscribe();
    } catch (error) {
      this.settings.log(`${loss}: ${messageOf(error)}`);
    }
  }

  #joinNav2(): void {
    const [{ runtime, settings }, { goals }] = [this, this.#navigator];
    const limit = new SpeedLimit(runtime, settings.log);
    this.#on(settings.topics.speedLimit, "nav2_msgs/SpeedLimit", "reliable", (message) => limit.take(message));
    this.client.serve?.({
      accept: (action) => this.#guarded(() => this.#take(action.poses, action)),
      cancel: (action) => this.#guarded(() => goals.cancel(action)),
      clearCostmap: () => this.#guarded(() => this.#navigator.mapper.clearMarks()),
    });
  }

  /** Nav2 gives each namespace a tf and a tf_static. Once they are heard, the global ones are another robot's. */
  #followTransforms(): void {
    const [{ client }, { topics, isTfGiven }, { localiser }] = [this, this.settings, this.#navigator];
    const follow = (tf: string, tfStatic: string, isHeeded: () => boolean): void => {
      this.#on(tf, "tf2_msgs/TFMessage", "reliable", (sent) => isHeeded() && localiser.takeTransforms(sent, "tf"));
      this.#on(
        tfStatic,
        "tf2_msgs/TFMessage",
        "latched",
        (sent) => isHeeded() && localiser.takeTransforms(sent, "static"),
      );
    };
    let hasOwn = false;
    follow(topics.tf, topics.tfStatic, () => !hasOwn);
    if (isTfGiven || client.resolve?.("/tf") !== "/tf" || client.resolve("tf") === "/tf") return;
    follow("tf", "tf_static", () => {
      if (!hasOwn) localiser.forgetTransforms();
      return (hasOwn = true);
    });
  }

  #followClock(): void {
    const ticker = new SimulatedTicker(this.runtime.bundle.robot.period);
    this.settings.log("Following the simulated time on /clock");
    this.#on("/clock", "rosgraph_msgs/Clock", "sensor", ({ clock }) => {
      const now = secondsOf(clock);
      return ticker.isDue(now) && this.#tick(now);
    });
  }

  #followWallClock(): void {
    const tick = (): void => {
      this.#guarded(() => this.client.poll?.());
      this.#guarded(() => this.#tick(Date.now() / 1000));
    };
    this.#ticker = new WallTicker(this.runtime.bundle.robot.period, tick, () => this.#navigator.isIdle);
  }

  #on<Type extends MessageType>(
    name: string,
    type: Type,
    delivery: Delivery,
    receive: (message: Messages[Type]) => unknown,
  ): void {
    this.client.subscribe({ name, type, delivery }, (message) => this.#guarded(() => receive(message)));
  }

  #take(poses: readonly StampedPose[], action?: ActionGoal): void {
    this.#navigator.goals.take(poses, action);
    this.#ticker?.wake();
  }

  /** Bad input never gets this far, so any error ends the node. */
  #guarded(work: () => unknown): void {
    const run = async (): Promise<unknown> => work();
    if (!this.#ending) run().catch((error: unknown) => this.#end({ error }));
  }

  readonly #sendStop = (): void => this.publishers.command(STOP, this.#navigator.localiser.baseFrame);

  #end(failure?: { readonly error: unknown }): void {
    if (this.#ending) return;
    this.#ticker?.stop();
    process.off("exit", this.#sendStop);
    const end = async (): Promise<void> => {
      try {
        this.#sendStop();
        this.publishers.progress("stopped", failure ? messageOf(failure.error) : "");
        if (!failure) this.#navigator.goals.end("idle", "the node has stopped");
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
