// A stand-in for rclnodejs, which cannot be installed without ROS 2. Every message goes through the wire format of the
// real ROS 2 definitions, and is delivered only where DDS would deliver it.
import assert from "node:assert/strict";
import { posix } from "node:path";
import common from "@foxglove/rosmsg-msgs-common";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";

/** The common definitions lack map_msgs and nav2_msgs. */
const gridUpdate = {
  name: "map_msgs/OccupancyGridUpdate",
  definitions: [
    { name: "header", type: "std_msgs/Header", isComplex: true },
    ...["x", "y"].map((name) => ({ name, type: "int32" })),
    ...["width", "height"].map((name) => ({ name, type: "uint32" })),
    { name: "data", type: "int8", isArray: true },
  ],
};

const speedLimit = {
  name: "nav2_msgs/SpeedLimit",
  definitions: [
    gridUpdate.definitions[0],
    { name: "percentage", type: "bool" },
    { name: "speed_limit", type: "float64" },
  ],
};

export const definitionsOf = (distribution) => ({
  ...common[distribution],
  [gridUpdate.name]: gridUpdate,
  [speedLimit.name]: speedLimit,
});

export function codecOf(known, name) {
  const used = new Set([known[name]]);
  for (const { definitions } of used) for (const field of definitions) if (field.isComplex) used.add(known[field.type]);
  const [writer, reader] = [new MessageWriter([...used]), new MessageReader([...used])];
  return { write: (message) => Buffer.from(writer.writeMessage(message)), read: (bytes) => reader.readMessage(bytes) };
}

const [KEEP_LAST, RELIABLE, BEST_EFFORT, TRANSIENT_LOCAL, VOLATILE] = [1, 1, 2, 1, 2];

class QoS {
  static HistoryPolicy = { RMW_QOS_POLICY_HISTORY_KEEP_LAST: KEEP_LAST };
  static ReliabilityPolicy = {
    RMW_QOS_POLICY_RELIABILITY_RELIABLE: RELIABLE,
    RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT: BEST_EFFORT,
  };
  static DurabilityPolicy = {
    RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL: TRANSIENT_LOCAL,
    RMW_QOS_POLICY_DURABILITY_VOLATILE: VOLATILE,
  };

  constructor(
    readonly history,
    readonly depth,
    readonly reliability,
    readonly durability,
  ) {}
}

export const profiles = {
  sensor: new QoS(KEEP_LAST, 5, BEST_EFFORT, VOLATILE),
  reliable: new QoS(KEEP_LAST, 10, RELIABLE, VOLATILE),
  latched: new QoS(KEEP_LAST, 1, RELIABLE, TRANSIENT_LOCAL),
};

/** A subscriber hears only a publisher that offers at least what it asks for. */
const hears = (subscriber, publisher) =>
  subscriber.topic === publisher.topic &&
  subscriber.type === publisher.type &&
  subscriber.qos.reliability >= publisher.qos.reliability &&
  subscriber.qos.durability >= publisher.qos.durability;

/** A goal as both its client and its server see it. It allows only the changes of state that rcl does. */
class Goal {
  status = "executing";
  feedback = [];
  result;

  constructor(private readonly onCancel) {}

  get isCancelRequested() {
    return this.status === "canceling";
  }

  cancel() {
    this.onCancel(this);
    this.#change("canceling", ["executing"]);
  }

  publishFeedback = (feedback) => this.feedback.push(feedback);
  succeed = () => this.#change("succeeded", ["executing", "canceling"]);
  abort = () => this.#change("aborted", ["executing", "canceling"]);
  canceled = () => this.#change("canceled", ["canceling"]);

  #change(to, from) {
    assert(from.includes(this.status), `a goal cannot go from ${this.status} to ${to}`);
    this.status = to;
  }
}

/** `lacks` is a package of messages that is not installed. `remaps` are between full names. */
export function fakeRclnodejs({ distribution = "ros2jazzy", simTime = true, lacks = "", remaps = {} } = {}) {
  const [publishers, subscribers, calls, actions, services] = [new Set(), [], [], {}, {}];
  let deliveries = 0n;
  const need = (type) => assert(!type.startsWith(`${lacks}/`), `The message required does not exist: ${type}`);
  const codecFor = (type) => (need(type), codecOf(definitionsOf(distribution), type.replace("/msg/", "/")));

  class Context {
    isShutdown = false;
    name;
    shutdown() {
      calls.push(`shutdown ${this.name}`);
      this.isShutdown = true;
    }
  }

  class Node {
    constructor(name, namespace, context) {
      Object.assign(this, { name: () => name, namespace: () => namespace, context });
    }

    resolveTopicName(topic) {
      const full = posix.resolve("/", this.namespace(), topic.replace("~", this.name()));
      return (this.name() !== "robot" && remaps[full]) || full;
    }

    resolveServiceName = (name) => this.resolveTopicName(name);

    createPublisher(type, name, { qos }) {
      const [codec, topic] = [codecFor(type), this.resolveTopicName(name)];
      // Fast DDS allows a node one type for each topic.
      for (const other of publishers) assert(other.node !== this || other.topic !== topic || other.type === type);
      const publish = (message) => {
        assert(!this.context.isShutdown && publishers.has(publisher), "published after shutdown");
        publisher.last = Buffer.isBuffer(message) ? message : codec.write(message);
        for (const subscriber of subscribers) if (hears(subscriber, publisher)) subscriber.deliver(publisher.last);
      };
      const waitForAllAcked = (time) => calls.push(`wait for ${name}, ${typeof time}`) > 0;
      const publisher = { node: this, type, topic, qos, last: undefined, publish, waitForAllAcked };
      publishers.add(publisher);
      return publisher;
    }

    destroyPublisher = (publisher) => publishers.delete(publisher);

    /** Messages wait in a queue for a spin. The test's own robot gets its messages at once. */
    createSubscription(type, name, { qos, isRaw }, take) {
      const [codec, queue] = [codecFor(type), []];
      const deliver = (bytes) => {
        const info = { receivedTimestamp: 0n, sourceTimestamp: ++deliveries };
        const hand = () => (isRaw ? take(bytes) : take(codec.read(bytes), info));
        if (this.name() === "robot") hand();
        else if (queue.push(hand) > qos.depth) queue.shift();
      };
      const subscriber = { node: this, type, topic: this.resolveTopicName(name), qos, queue, deliver };
      subscribers.push(subscriber);
      if (qos.durability !== TRANSIENT_LOCAL) return;
      for (const publisher of publishers) if (publisher.last && hears(subscriber, publisher)) deliver(publisher.last);
    }

    getSubscriptionsInfoByTopic = (name) =>
      subscribers
        .filter(({ topic }) => topic === this.resolveTopicName(name))
        .map(({ node, type }) => ({ node_name: node.name(), topic_type: type }));

    spinOnce() {
      assert(!this.context.isShutdown, "spun after shutdown");
      for (const { node, queue } of subscribers) if (node === this) queue.shift()?.();
    }

    createService = (type, name, respond) => (need(type), (services[name] = respond));
    getParameter = (name) => ({ value: name === "use_sim_time" ? simTime : undefined });
    spin = () => undefined;
  }

  function ActionServer(_node, type, name, execute, accept, _accepted, cancel) {
    need(type);
    actions[name] = (request) => {
      const goal = new Goal(cancel);
      accept(request);
      void execute(goal).then((result) => (goal.result = result));
      return goal;
    };
  }

  async function init(context, argv) {
    context.name = argv[0];
    calls.push(`init ${argv.join(" ")}`);
  }

  const removeSignalHandlers = () => calls.push("removeSignalHandlers");
  const responses = { GoalResponse: { ACCEPT: 2 }, CancelResponse: { ACCEPT: 2 } };
  return { Context, Node, QoS, ActionServer, ...responses, init, removeSignalHandlers, calls, actions, services };
}
