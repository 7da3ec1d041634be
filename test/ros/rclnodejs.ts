// A stand-in for rclnodejs, which cannot be installed without ROS 2. Every message goes through the wire format of the
// real ROS 2 definitions, and is delivered only where DDS would deliver it.
import assert from "node:assert/strict";
import common from "@foxglove/rosmsg-msgs-common";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";

/** The common definitions lack map_msgs. */
const gridUpdate = {
  name: "map_msgs/OccupancyGridUpdate",
  definitions: [
    { name: "header", type: "std_msgs/Header", isComplex: true },
    ...["x", "y"].map((name) => ({ name, type: "int32" })),
    ...["width", "height"].map((name) => ({ name, type: "uint32" })),
    { name: "data", type: "int8", isArray: true },
  ],
};

function codecOf(known, type) {
  const name = /^(\w+)\/msg\/(\w+)$/.exec(type)?.slice(1).join("/");
  if (!known[name]) throw new Error(`The message required does not exist: ${type}`);
  const used = new Set([known[name]]);
  for (const { definitions } of used) for (const field of definitions) if (field.isComplex) used.add(known[field.type]);
  const [writer, reader] = [new MessageWriter([...used]), new MessageReader([...used])];
  return (message) => reader.readMessage(writer.writeMessage(message));
}

const [KEEP_LAST, RELIABLE, BEST_EFFORT, TRANSIENT_LOCAL, VOLATILE] = [1, 1, 2, 1, 2];

class QoS {
  static HistoryPolicy = { RMW_QOS_POLICY_HISTORY_KEEP_LAST: KEEP_LAST };
  static ReliabilityPolicy = { RMW_QOS_POLICY_RELIABILITY_RELIABLE: RELIABLE };
  static DurabilityPolicy = {
    RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL: TRANSIENT_LOCAL,
    RMW_QOS_POLICY_DURABILITY_VOLATILE: VOLATILE,
  };
  static profileSensorData = new QoS(KEEP_LAST, 5, BEST_EFFORT, VOLATILE);

  constructor(
    readonly history,
    readonly depth,
    readonly reliability,
    readonly durability,
  ) {}
}

export const profiles = {
  sensor: QoS.profileSensorData,
  reliable: new QoS(KEEP_LAST, 10, RELIABLE, VOLATILE),
  latched: new QoS(KEEP_LAST, 1, RELIABLE, TRANSIENT_LOCAL),
};

/** A subscriber hears only a publisher that offers at least what it asks for. */
const hears = (subscriber, publisher) =>
  subscriber.topic === publisher.topic &&
  subscriber.type === publisher.type &&
  subscriber.qos.reliability >= publisher.qos.reliability &&
  subscriber.qos.durability >= publisher.qos.durability;

export function fakeRclnodejs({ distribution = "ros2jazzy", simTime = true, hasMapMsgs = true } = {}) {
  const known = { ...common[distribution], ...(hasMapMsgs && { [gridUpdate.name]: gridUpdate }) };
  const [publishers, subscribers, calls] = [[], [], []];

  class Context {
    isShutdown = false;
    shutdown() {
      calls.push("shutdown");
      this.isShutdown = true;
    }
  }

  class Node {
    constructor(
      readonly name,
      readonly namespace,
      readonly context,
    ) {}

    createPublisher(type, topic, { qos }) {
      const [codec, publisher] = [codecOf(known, type), { type, topic: this.#resolved(topic), qos, last: undefined }];
      publishers.push(publisher);
      const publish = (message) => {
        assert(!this.context.isShutdown, "published after shutdown");
        publisher.last = codec(message);
        // The writer fills in what is missing and ignores what is extra, so a wrong field would pass unseen.
        if (this.name !== "robot") assert.deepEqual(publisher.last, message);
        for (const subscriber of subscribers) if (hears(subscriber, publisher)) subscriber.take(publisher.last);
      };
      return { publish, waitForAllAcked: (time) => calls.push(`wait for ${topic}, ${typeof time}`) > 0 };
    }

    createSubscription(type, topic, { qos }, take) {
      codecOf(known, type);
      const subscriber = { type, topic: this.#resolved(topic), qos, take };
      subscribers.push(subscriber);
      if (qos.durability !== TRANSIENT_LOCAL) return;
      for (const publisher of publishers) if (publisher.last && hears(subscriber, publisher)) take(publisher.last);
    }

    getParameter = (name) => ({ value: name === "use_sim_time" ? simTime : undefined });
    spin = () => calls.push("spin");
    #resolved = (topic) => (topic.startsWith("/") ? topic : `${this.namespace}/${topic}`);
  }

  const init = async (_context, argv) => void calls.push(`init ${argv.join(" ")}`);
  return { Context, Node, QoS, init, removeSignalHandlers: () => calls.push("removeSignalHandlers"), calls };
}
