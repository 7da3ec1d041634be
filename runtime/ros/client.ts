import type { Messages, MessageType, PublishedType } from "./messages.js";
import type { Nav2Server } from "./nav2/actions.js";

/**
 * How a topic's messages are delivered. "sensor" may drop some for the sake of the newest, and "latched" also gives a
 * late subscriber the last that was sent.
 */
export type Delivery = "reliable" | "sensor" | "latched";

export interface Topic<Type extends MessageType> {
  readonly name: string;
  readonly type: Type;
  readonly delivery: Delivery;
}

export type Publish<Type extends PublishedType> = (message: Messages[Type]) => void;

export interface Subscriber {
  readonly node: string;
  /** The type that it asks for, such as "geometry_msgs/Twist". */
  readonly type: string;
}

/** All that the node asks of a ROS client library. Without an optional member, it does without that feature. */
export interface RosClient {
  readonly version: 1 | 2;
  /** Whether the parameter use_sim_time is set. */
  readonly simTime: boolean;
  subscribe<Type extends MessageType>(topic: Topic<Type>, receive: (message: Messages[Type]) => void): void;
  /**
   * A message is handed to the network before the function returns, since the process may be about to exit. A client
   * that has `subscribers` may be asked for a topic again with another type, which then replaces the first.
   */
  advertise<Type extends PublishedType>(topic: Topic<Type>): Promise<Publish<Type>>;
  /** Those of a topic that has been advertised, with whatever type, but not those that only record or echo it. */
  subscribers?(topic: string): readonly Subscriber[];
  /** A topic's full name, after the namespace and any remapping. */
  resolve?(topic: string): string;
  /** Delivers the messages that are waiting. Once it has been called, they may wait for its next call. */
  poll?(): void;
  /** Offers Nav2's actions and services. */
  serve?(server: Nav2Server): void;
  /** Listens for a request from outside that the node shut down. */
  onShutdown?(listener: () => void): void;
  /** Gives what has been published a moment to arrive, and leaves the graph. */
  close(): Promise<void>;
}

export interface ClientOptions {
  /** The node's name. By default, "thetaflow". */
  readonly name?: string;
  /** What topics that do not begin with a slash are under. */
  readonly namespace?: string;
  /** Is told of trouble with connections and messages. */
  readonly log?: (line: string) => void;
}

export const DEFAULT_NAME = "thetaflow";

/** The longest that `close` waits, in milliseconds. */
export const CLOSING_MS = 1000;
