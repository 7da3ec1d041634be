// ROS 2, through rclnodejs.
import { messageOf, ThetaflowError } from "../../formats/errors.js";
import { isRecord, type Rules } from "../../formats/rules.js";
import { checkOptions } from "../core/guards.js";
import { encode } from "./cdr.js";
import { type ClientOptions, CLOSING_MS, DEFAULT_NAME, type Publish, type RosClient } from "./client.js";
import type { Subscriber, Topic } from "./client.js";
import { Inbox } from "./inbox.js";
import type { Messages, MessageType, PublishedType } from "./messages.js";
import { type ActionGoal, actionTypes, type Nav2Server } from "./nav2/actions.js";
import { bridge, forkServer, type ServerProcess } from "./nav2/bridge.js";
import { services } from "./nav2/server.js";
import { clientRules } from "./options.js";
import {
  createNode,
  loadRclnodejs,
  type Node,
  type Publisher,
  qosOf,
  type Rclnodejs,
  ros2NameOf,
} from "./rclnodejs.js";

export interface Ros2Options extends ClientOptions {
  /** Arguments for rcl, such as ["--ros-args", "-r", "odom:=odometry/filtered"]. */
  readonly args?: readonly string[];
  /** What `ros2 param` is to show. They are read-only, and change nothing. */
  readonly parameters?: Readonly<Record<string, string | number | boolean>>;
}

const parameterTypes = { string: "STRING", number: "DOUBLE", boolean: "BOOL" } as const;

const rules: Rules<Ros2Options> = {
  ...clientRules,
  args: {
    wants: "a list of strings",
    holds: (value) => Array.isArray(value) && value.every((entry) => typeof entry === "string"),
  },
  parameters: {
    wants: "an object of strings, numbers and booleans",
    holds: (value) => isRecord(value) && Object.values(value).every((entry) => (typeof entry) in parameterTypes),
  },
};

/** How often messages are fetched for a program that does not poll for them itself, in milliseconds. */
const POLL_MS = 10;

class Ros2Client implements RosClient {
  readonly version = 2;
  readonly simTime: boolean;

  readonly #publishers = new Map<string, { readonly publisher: Publisher; readonly isReliable: boolean }>();
  readonly #timer = setInterval(() => this.#fetch(), POLL_MS);
  readonly #inbox: Inbox;
  #isClosed = false;
  #stopServing?: () => Promise<void>;

  constructor(
    private readonly rcl: Rclnodejs,
    private readonly node: Node,
    private readonly options: Required<Pick<Ros2Options, "args" | "log">>,
    private readonly startServer: () => ServerProcess,
  ) {
    this.#inbox = new Inbox(rcl, node, options.log);
    this.simTime = node.getParameter("use_sim_time").value === true;
  }

  subscribe<Type extends MessageType>(topic: Topic<Type>, receive: (message: Messages[Type]) => void): void {
    this.#inbox.subscribe(topic, receive);
  }

  async advertise<Type extends PublishedType>(topic: Topic<Type>): Promise<Publish<Type>> {
    const last = this.#publishers.get(topic.name);
    this.#publishers.delete(topic.name);
    if (last) this.node.destroyPublisher(last.publisher);
    const publisher = this.node.createPublisher(ros2NameOf(topic.type), topic.name, { qos: qosOf(this.rcl, topic) });
    this.#publishers.set(topic.name, { publisher, isReliable: topic.delivery === "reliable" });
    return (message) => publisher.publish(encode(topic.type, message));
  }

  subscribers(topic: string): Subscriber[] {
    return this.node
      .getSubscriptionsInfoByTopic(topic)
      .map(({ node_name, topic_type }) => ({ node: node_name, type: topic_type.replace("/msg/", "/") }))
      .filter(({ node }) => !/^(_ros2cli|rosbag2_)/.test(node));
  }

  resolve(topic: string): string {
    return this.node.resolveTopicName(topic);
  }

  poll(): void {
    clearInterval(this.#timer);
    this.#fetch();
  }

  serve(server: Nav2Server): void {
    const { node, options } = this;
    const names = Object.fromEntries([
      ...Object.keys(actionTypes).map((name) => [name, node.resolveTopicName(name)]),
      ...Object.keys(services).map((name) => [name, node.resolveServiceName(name)]),
    ]);
    const setup = { name: `${node.name()}_actions`, namespace: node.namespace(), args: options.args, names };
    const accept = (goal: ActionGoal): void => {
      // A cancellation or a goal that was sent earlier may still be in its queue.
      this.#fetch();
      server.accept(goal);
    };
    this.#stopServing = bridge(this.startServer(), setup, { ...server, accept }, options.log);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#isClosed = true;
    const serving = this.#stopServing?.();
    try {
      for (const { publisher, isReliable } of this.#publishers.values()) {
        if (isReliable) publisher.waitForAllAcked(BigInt(CLOSING_MS) * 1_000_000n);
      }
    } catch {
      // Not every middleware can tell, so give it the time instead.
      await new Promise((resolve) => setTimeout(resolve, CLOSING_MS));
    }
    this.#publishers.clear();
    // This also lets a spin that the call came from return first.
    await serving;
    this.node.context.shutdown();
  }

  #fetch(): void {
    if (!this.#isClosed) this.#inbox.fetch();
  }
}

export async function joinRos2(rcl: Rclnodejs, options: Ros2Options, startServer = forkServer): Promise<RosClient> {
  const { name = DEFAULT_NAME, namespace = "", args = [], parameters = {}, log = () => undefined } = options;
  let node: Node | undefined;
  try {
    node = await createNode(rcl, { name, namespace, args }, { startParameterServices: true });
    for (const [key, value] of Object.entries(parameters)) {
      const type = rcl.ParameterType[`PARAMETER_${parameterTypes[typeof value as keyof typeof parameterTypes]}`];
      node.declareParameter(
        new rcl.Parameter(key, type, value),
        new rcl.ParameterDescriptor(key, type, "", true),
        true,
      );
    }
    return new Ros2Client(rcl, node, { args, log }, startServer);
  } catch (cause) {
    node?.context.shutdown();
    throw new ThetaflowError("backend-unavailable", `cannot start a ROS 2 node: ${messageOf(cause)}`, { cause });
  }
}

export async function connectRos2(options: Ros2Options = {}): Promise<RosClient> {
  checkOptions("connectRos2", options, rules);
  return joinRos2(await loadRclnodejs(), options);
}
