// "thetaflow/ros": a node that drives a robot's runtime, and its clients for ROS 2 and ROS 1.
export type { ClientOptions, Delivery, RosClient, Subscriber, Topic } from "./client.js";
export type { NodeProgress } from "./fault.js";
export type { Messages } from "./messages.js";
export type { ActionGoal, Nav2Server } from "./nav2/actions.js";
export { type RosNode, startNode } from "./node.js";
export type { Frames, NodeOptions, Timeouts, Topics } from "./options.js";
export { connectRos1, type Ros1Client, type Ros1Options } from "./ros1.js";
export { connectRos2, type Ros2Options } from "./ros2.js";
