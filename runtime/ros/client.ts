import type { Messages, MessageType, PublishedType } from "./messages.js";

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

/** All that the node asks of a ROS client library. */
export interface RosClient {
  readonly version: 1 | 2;
  /** Whether the parameter use_sim_time is set. */
  readonly simTime: boolean;
  subscribe<Type extends MessageType>(topic: Topic<Type>, receive: (message: Messages[Type]) => void): void;
  /** A message is handed to the network before the function returns, since the process may be about to exit. */
  advertise<Type extends PublishedType>(topic: Topic<Type>): Promise<Publish<Type>>;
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
}

/** The longest that `close` waits, in milliseconds. */
export const CLOSING_MS = 1000;
