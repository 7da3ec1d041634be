// rclnodejs can be installed only beside ROS 2, so the little of it that is used is declared here.
import { importPeer } from "../../formats/errors.js";
import type { Topic } from "./client.js";
import type { MessageType } from "./messages.js";

interface Context {
  shutdown(): void;
}

export interface Publisher {
  /** It takes a message in CDR. */
  publish(message: Buffer): void;
  waitForAllAcked(nanoseconds: bigint): boolean;
}

interface Endpoint {
  readonly node_name: string;
  readonly topic_type: string;
}

export interface Node {
  readonly context: Context;
  /** Not part of its documented interface. */
  readonly _timeSource?: { detachNode?(): void };
  name(): string;
  namespace(): string;
  resolveTopicName(name: string): string;
  resolveServiceName(name: string): string;
  createPublisher(type: string, topic: string, options: { qos: unknown }): Publisher;
  destroyPublisher(publisher: Publisher): void;
  createSubscription(
    type: string,
    topic: string,
    options: { qos: unknown; isRaw: true },
    take: (bytes: Buffer) => void,
  ): unknown;
  createSubscription(
    type: string,
    topic: string,
    options: { qos: unknown },
    take: (message: never, info?: Record<"receivedTimestamp" | "sourceTimestamp", bigint>) => void,
  ): unknown;
  createService(type: string, name: string, respond: () => object): unknown;
  getSubscriptionsInfoByTopic(topic: string): readonly Endpoint[];
  getParameter(name: string): { readonly value: unknown };
  declareParameter(parameter: unknown, descriptor: unknown, ignoreOverride: true): unknown;
  /** Each takes the longest that it waits for a message, in milliseconds. */
  spin(timeout?: number): void;
  spinOnce(timeout: number): void;
}

export interface GoalHandle {
  readonly isCancelRequested: boolean;
  /** Fields that the message lacks are left out. */
  publishFeedback(feedback: object): void;
  succeed(): void;
  canceled(): void;
  abort(): void;
}

interface NodeOptions {
  readonly startParameterServices: boolean;
  readonly enableRosout?: boolean;
}

export interface Rclnodejs {
  readonly Context: new () => Context;
  readonly Node: new (name: string, namespace: string, context: Context, options: NodeOptions) => Node;
  readonly QoS: {
    new (history: number, depth: number, reliability: number, durability: number): unknown;
    readonly HistoryPolicy: Record<"RMW_QOS_POLICY_HISTORY_KEEP_LAST", number>;
    readonly ReliabilityPolicy: Record<`RMW_QOS_POLICY_RELIABILITY_${"RELIABLE" | "BEST_EFFORT"}`, number>;
    readonly DurabilityPolicy: Record<`RMW_QOS_POLICY_DURABILITY_${"TRANSIENT_LOCAL" | "VOLATILE"}`, number>;
  };
  readonly Parameter: new (name: string, type: number, value: unknown) => unknown;
  readonly ParameterDescriptor: new (name: string, type: number, description: string, readOnly: boolean) => unknown;
  readonly ParameterType: Record<`PARAMETER_${"BOOL" | "DOUBLE" | "STRING"}`, number>;
  readonly ActionServer: new (
    node: Node,
    type: string,
    name: string,
    execute: (goal: GoalHandle) => Promise<object>,
    accept: (request: never) => number,
    accepted: null,
    cancel: (goal: GoalHandle) => number,
  ) => unknown;
  readonly GoalResponse: { readonly ACCEPT: number };
  readonly CancelResponse: { readonly ACCEPT: number };
  init(context: Context, argv: string[]): Promise<void>;
  removeSignalHandlers(): void;
}

/** Many nodes publish on each TF topic, so its queue must hold a message from them all. Nor may a patch be lost. */
export const LONGEST_QUEUE = 100;

export function qosOf({ QoS }: Rclnodejs, { type, delivery }: Topic<MessageType>): unknown {
  const isLong = type === "tf2_msgs/TFMessage" || type === "map_msgs/OccupancyGridUpdate";
  return new QoS(
    QoS.HistoryPolicy.RMW_QOS_POLICY_HISTORY_KEEP_LAST,
    isLong ? LONGEST_QUEUE : { sensor: 2, latched: 1, reliable: 10 }[delivery],
    QoS.ReliabilityPolicy[`RMW_QOS_POLICY_RELIABILITY_${delivery === "sensor" ? "BEST_EFFORT" : "RELIABLE"}`],
    QoS.DurabilityPolicy[`RMW_QOS_POLICY_DURABILITY_${delivery === "latched" ? "TRANSIENT_LOCAL" : "VOLATILE"}`],
  );
}

export const ros2NameOf = (type: MessageType): string => type.replace("/", "/msg/");

export async function loadRclnodejs(): Promise<Rclnodejs> {
  const peer = "rclnodejs";
  return (await importPeer<{ default: Rclnodejs }>(peer, () => import(peer))).default;
}

/** Makes a node in a context of its own, so that a program's other nodes outlive it. */
export async function createNode(
  rcl: Rclnodejs,
  { name, namespace, args }: { readonly name: string; readonly namespace: string; readonly args: readonly string[] },
  options: NodeOptions,
): Promise<Node> {
  // On Ctrl-C, rclnodejs would destroy the publisher before a stop could be sent.
  rcl.removeSignalHandlers();
  const context = new rcl.Context();
  try {
    await rcl.init(context, [name, ...args]);
    const node = new rcl.Node(name, namespace, context, { ...options, enableRosout: false });
    // Under use_sim_time it would convert every message of /clock, for a clock that nothing here reads.
    node._timeSource?.detachNode?.();
    return node;
  } catch (error) {
    context.shutdown();
    throw error;
  }
}
