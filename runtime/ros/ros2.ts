// ROS 2, through rclnodejs. That can be installed only beside ROS 2, so the little of it that is used is declared here.
import { importPeer, messageOf, ThetaflowError } from "../../formats/errors.js";
import { checkOptions } from "../core/guards.js";
import { type ClientOptions, CLOSING_MS, type RosClient, type Topic } from "./client.js";
import type { MessageType } from "./messages.js";
import { clientRules } from "./options.js";

export interface Ros2Options extends ClientOptions {
  /** Arguments for rcl, such as ["--ros-args", "-r", "odom:=odometry/filtered"]. */
  readonly args?: readonly string[];
}

interface Context {
  shutdown(): void;
}

interface Publisher {
  publish(message: object): void;
  waitForAllAcked(nanoseconds: bigint): boolean;
}

interface Node {
  createPublisher(type: string, topic: string, options: { qos: unknown }): Publisher;
  createSubscription(type: string, topic: string, options: { qos: unknown }, take: (message: never) => void): unknown;
  getParameter(name: string): { readonly value: unknown };
  spin(): void;
}

export interface Rclnodejs {
  readonly Context: new () => Context;
  readonly Node: new (name: string, namespace: string, context: Context) => Node;
  readonly QoS: {
    new (history: number, depth: number, reliability: number, durability: number): unknown;
    readonly profileSensorData: unknown;
    readonly HistoryPolicy: Record<"RMW_QOS_POLICY_HISTORY_KEEP_LAST", number>;
    readonly ReliabilityPolicy: Record<"RMW_QOS_POLICY_RELIABILITY_RELIABLE", number>;
    readonly DurabilityPolicy: Record<`RMW_QOS_POLICY_DURABILITY_${"TRANSIENT_LOCAL" | "VOLATILE"}`, number>;
  };
  init(context: Context, argv: string[]): Promise<void>;
  removeSignalHandlers(): void;
}

/** Many nodes publish on each TF topic, so its queue must hold a message from them all. */
const TF_DEPTH = 100;

function qosOf({ QoS }: Rclnodejs, { type, delivery }: Topic<MessageType>): unknown {
  if (delivery === "sensor") return QoS.profileSensorData;
  const isLatched = delivery === "latched";
  return new QoS(
    QoS.HistoryPolicy.RMW_QOS_POLICY_HISTORY_KEEP_LAST,
    type === "tf2_msgs/TFMessage" ? TF_DEPTH : isLatched ? 1 : 10,
    QoS.ReliabilityPolicy.RMW_QOS_POLICY_RELIABILITY_RELIABLE,
    QoS.DurabilityPolicy[`RMW_QOS_POLICY_DURABILITY_${isLatched ? "TRANSIENT_LOCAL" : "VOLATILE"}`],
  );
}

function clientOf(rcl: Rclnodejs, context: Context, node: Node): RosClient {
  const nameOf = (type: MessageType): string => type.replace("/", "/msg/");
  const commands: Publisher[] = [];
  return {
    version: 2,
    simTime: node.getParameter("use_sim_time").value === true,
    subscribe(topic, receive) {
      node.createSubscription(nameOf(topic.type), topic.name, { qos: qosOf(rcl, topic) }, receive);
    },
    async advertise(topic) {
      const publisher = node.createPublisher(nameOf(topic.type), topic.name, { qos: qosOf(rcl, topic) });
      if (topic.delivery === "reliable") commands.push(publisher);
      return (message) => publisher.publish(message);
    },
    async close() {
      try {
        for (const publisher of commands.splice(0)) publisher.waitForAllAcked(BigInt(CLOSING_MS) * 1_000_000n);
      } catch {
        // Not every middleware can tell, so give it the time instead.
        await new Promise((resolve) => setTimeout(resolve, CLOSING_MS));
      }
      context.shutdown();
    },
  };
}

/** Makes a node in a context of its own, so that a program's other nodes outlive it. */
export async function joinRos2(rcl: Rclnodejs, options: Ros2Options): Promise<RosClient> {
  const { name = "thetaflow", namespace = "", args = [] } = options;
  // On Ctrl-C, rclnodejs would destroy the publisher before a stop could be sent.
  rcl.removeSignalHandlers();
  const context = new rcl.Context();
  try {
    await rcl.init(context, [name, ...args]);
    const node = new rcl.Node(name, namespace, context);
    node.spin();
    return clientOf(rcl, context, node);
  } catch (cause) {
    context.shutdown();
    throw new ThetaflowError("backend-unavailable", `cannot start a ROS 2 node: ${messageOf(cause)}`, { cause });
  }
}

export async function connectRos2(options: Ros2Options = {}): Promise<RosClient> {
  const isText = (value: unknown): boolean => typeof value === "string";
  const args = { wants: "a list of strings", holds: (value: unknown) => Array.isArray(value) && value.every(isText) };
  checkOptions("connectRos2", options, { ...clientRules, args });
  const peer = "rclnodejs";
  const loaded = await importPeer<{ default: Rclnodejs }>(peer, () => import(peer));
  return joinRos2(loaded.default, options);
}
