// The subscriptions of a ROS 2 node. rclnodejs's own thread would wake two threads for each message, which costs more
// than reading it, so messages wait in their queues until they are fetched.
import { messageOf } from "../../formats/errors.js";
import { decode } from "./cdr.js";
import type { Topic } from "./client.js";
import type { Messages, MessageType, StreamedType } from "./messages.js";
import { LONGEST_QUEUE, type Node, qosOf, type Rclnodejs, ros2NameOf } from "./rclnodejs.js";

const streamed: Record<StreamedType, true> = {
  "nav_msgs/Odometry": true,
  "rosgraph_msgs/Clock": true,
  "sensor_msgs/LaserScan": true,
  "tf2_msgs/TFMessage": true,
};

export class Inbox {
  #taken = 0;
  /** The messages whose order matters, such as a cancellation and a goal, or a map and a patch. */
  readonly #events: { readonly time: bigint; readonly isMap: boolean; deliver(): void }[] = [];

  constructor(
    private readonly rcl: Rclnodejs,
    private readonly node: Node,
    private readonly log: (line: string) => void,
  ) {}

  subscribe<Type extends MessageType>(topic: Topic<Type>, receive: (message: Messages[Type]) => void): void {
    if (topic.type in streamed) return this.#stream(topic as Topic<StreamedType>, receive as (message: object) => void);
    this.node.createSubscription(
      ros2NameOf(topic.type),
      topic.name,
      { qos: qosOf(this.rcl, topic) },
      (message, info) => {
        this.#taken++;
        // Cyclone DDS gives only the time of sending.
        this.#events.push({
          time: info?.receivedTimestamp || info?.sourceTimestamp || 0n,
          isMap: topic.type === "nav_msgs/OccupancyGrid",
          deliver: () => receive(message),
        });
      },
    );
  }

  /** A spin takes one message from each topic. There are no more spins than the longest queue needs. */
  fetch(): void {
    for (let spins = 0, before = -1; spins < LONGEST_QUEUE && this.#taken > before; spins++) {
      before = this.#taken;
      this.node.spinOnce(0);
    }
    // A large map takes tens of milliseconds, so it waits for the command of the tick that follows a fetch.
    const firstMap = this.#events.sort((a, b) => Number(a.time - b.time)).findIndex(({ isMap }) => isMap);
    this.#deliver(firstMap < 0 ? Infinity : firstMap);
    if (firstMap >= 0) setImmediate(() => this.#deliver(Infinity));
  }

  #deliver(count: number): void {
    for (const event of this.#events.splice(0, count)) event.deliver();
  }

  #stream(topic: Topic<StreamedType>, receive: (message: object) => void): void {
    let hasWarned = false;
    const read = (bytes: Buffer): object | undefined => {
      try {
        return decode(topic.type, bytes);
      } catch (error) {
        if (!hasWarned) this.log(`${topic.name} should carry ${topic.type}: ${messageOf(error)}`);
        hasWarned = true;
        return undefined;
      }
    };
    const options = { qos: qosOf(this.rcl, topic), isRaw: true } as const;
    this.node.createSubscription(ros2NameOf(topic.type), topic.name, options, (bytes: Buffer) => {
      this.#taken++;
      const message = read(bytes);
      if (message) receive(message);
    });
  }
}
