// A robot on ROS 2's topics, in simulated time, with the node beside it. Its odom frame is shifted and turned.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { loadRuntime } from "../../runtime/index.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { startNode } from "../../runtime/ros/index.js";
import { joinRos2 } from "../../runtime/ros/ros2.js";
import { serveNav2 } from "../../runtime/ros/nav2/server.js";
import { fakeRclnodejs, profiles } from "./rclnodejs.js";

export const ODOM = [3, -2, 0.7];

/** Poses in the plane are [x, y, heading]. */
export const turned = ([x, y], by) => [Math.cos(by) * x - Math.sin(by) * y, Math.sin(by) * x + Math.cos(by) * y];
export const relative = (pose, to) => [...turned([pose[0] - to[0], pose[1] - to[1]], -to[2]), pose[2] - to[2]];
const quaternion = (yaw) => ({ x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });
export const poseOf = ([x, y, yaw]) => ({ position: { x, y, z: 0 }, orientation: quaternion(yaw) });

/** Two rooms of 4 m by 4 m, with doors at y = 1 and y = 3. */
export function rooms() {
  const isWall = (column, row) => column === 40 && ![10, 30].some((door) => Math.abs(row + 0.5 - door) < 5);
  const data = Int8Array.from({ length: 3200 }, (_, cell) => (isWall(cell % 80, Math.floor(cell / 80)) ? 100 : 0));
  return { width: 80, height: 40, resolution: 0.1, origin: [0, 0, 0], data };
}

const topics = {
  map: ["nav_msgs/msg/OccupancyGrid", "latched"],
  map_updates: ["map_msgs/msg/OccupancyGridUpdate", "reliable"],
  odom: ["nav_msgs/msg/Odometry", "sensor"],
  scan: ["sensor_msgs/msg/LaserScan", "sensor"],
  rear_scan: ["sensor_msgs/msg/LaserScan", "sensor"],
  mask: ["nav_msgs/msg/OccupancyGrid", "latched"],
  speed_limit: ["nav2_msgs/msg/SpeedLimit", "reliable"],
  tf: ["tf2_msgs/msg/TFMessage", "reliable"],
  goal_pose: ["geometry_msgs/msg/PoseStamped", "reliable"],
  "thetaflow/cancel": ["std_msgs/msg/Empty", "reliable"],
  "/tf": ["tf2_msgs/msg/TFMessage", "reliable"],
  "/tf_static": ["tf2_msgs/msg/TFMessage", "latched"],
  "/clock": ["rosgraph_msgs/msg/Clock", "sensor"],
};

/** A base that does exactly as it is told. A holonomic one keeps the heading that it began with. */
export function idealBase(robot, start) {
  const base = new SimulatedRobot(robot, start);
  const slides = robot.drive === "holonomic";
  const pose = () => [base.state[0], base.state[1], slides ? start[2] : base.state[2]];
  return {
    pose,
    measure: () => [
      ...pose(),
      ...(slides ? [...turned(base.velocity, -start[2]), 0] : [base.state[3], 0, base.state[4]]),
    ],
    obey: ({ linear: { x, y }, angular }) => base.obey(slides ? turned([x, y], start[2]) : [x, angular.z]),
  };
}

/** Runs the server of Nav2's actions in this process. As between processes, a message is a copy, and comes in a later turn. */
function serverOn(rcl) {
  const ends = [{}, {}];
  const [near, far] = ends.map((end, k) => ({
    send: (message) => void setImmediate(structuredClone(message)).then((copy) => ends[1 - k].receive(copy)),
    listen: (receive, closed) => Object.assign(end, { receive, closed }),
  }));
  void serveNav2(async () => rcl, far);
  return { ...near, close: () => setImmediate().then(() => ends.forEach(({ closed }) => closed())) };
}

export class World {
  time = 100;
  floor = rooms();
  /** What the robot does at each step, by name, so that a test can cut or replace one. */
  senders = { odometry: (state) => this.sendOdometry(state), tf: () => this.sendTransform("map", "odom", ODOM) };
  /** What the node has published and logged. */
  commands = [];
  said = [];
  paths = [];
  log = [];
  rcl;
  client;
  server;
  runtime;
  node;
  base;
  #robot;
  #publishers = {};

  /** The map is latched before the node starts. */
  static async start(
    t,
    { bundle = "cart", load = {}, ros = {}, client = {}, base, map = true, wants, ...options } = {},
  ) {
    const world = new World();
    world.runtime = await loadRuntime(readFileSync(`examples/bundles/${bundle}.msgpack`), load);
    world.base = base ?? idealBase(world.runtime.bundle.robot, [1, 1, 0.5]);
    world.rcl = fakeRclnodejs(ros);
    world.#listen(client.namespace ?? "", { wants, ...options });
    if (map) world.sendMap();
    const log = (line) => world.log.push(line);
    world.client = await joinRos2(world.rcl, { ...client, log }, () => (world.server = serverOn(world.rcl)));
    world.node = await startNode(world.runtime, world.client, { ...options, log });
    t.teardown(world.node.stop);
    if (map) await world.mapped();
    return world;
  }

  #listen(namespace, { stamped, wants = stamped ? "TwistStamped" : "Twist", topics: { command = "cmd_vel" } = {} }) {
    const robot = (this.#robot = new this.rcl.Node("robot", namespace, new this.rcl.Context()));
    const on = (type, topic, qos, take) => robot.createSubscription(type, topic, { qos: profiles[qos] }, take);
    if (wants) this.obey(wants, command);
    on("std_msgs/msg/String", "thetaflow/progress", "latched", ({ data }) => this.said.push(data));
    on("nav_msgs/msg/Path", "thetaflow/path", "latched", (path) => this.paths.push(path));
  }

  /** Subscribes the base to commands of this type. */
  obey(type, topic = "cmd_vel") {
    const take = (sent) => this.commands.push(sent);
    this.#robot.createSubscription(`geometry_msgs/msg/${type}`, topic, { qos: profiles.reliable }, take);
  }

  header(frame_id, time = this.time) {
    const nanoseconds = Math.round(1e3 * time) * 1e6;
    return { stamp: { sec: Math.floor(nanoseconds / 1e9), nanosec: nanoseconds % 1e9 }, frame_id };
  }

  /** The node gets it at once, unless it is left in the queue. */
  send(topic, message, { queued = false } = {}) {
    const [type, qos] = topics[topic];
    (this.#publishers[topic] ??= this.#robot.createPublisher(type, topic, { qos: profiles[qos] })).publish(message);
    if (!queued) this.client?.poll();
  }

  sendMap({ origin, data, ...size } = this.floor, topic = "map", frame = "map") {
    this.send(topic, { header: this.header(frame), info: { ...size, origin: poseOf(origin) }, data });
  }

  /** A state is [x, y, heading] in the map, and then [vx, vy, ω] in the base's frame. */
  sendOdometry(state, child_frame_id = "base_link") {
    const twist = { linear: { x: state[3], y: state[4], z: 0 }, angular: { x: 0, y: 0, z: state[5] } };
    const pose = poseOf(relative(state, ODOM));
    this.send("odom", { header: this.header("odom"), child_frame_id, pose: { pose }, twist: { twist } });
  }

  sendTransform(parent, child_frame_id, [x, y, yaw], { topic = "/tf", rotation = quaternion(yaw), ahead = 0 } = {}) {
    const transform = { translation: { x, y, z: 0 }, rotation };
    this.send(topic, { transforms: [{ header: this.header(parent, this.time + ahead), child_frame_id, transform }] });
  }

  sendGoal(pose, frame = "map") {
    this.send("goal_pose", this.stamped(pose, frame));
  }

  stamped(pose, frame = "map") {
    return { header: this.header(frame, 0), pose: poseOf(pose) };
  }

  /** Like a real base with no watchdog, it keeps to the last command. */
  get twist() {
    const [last, zero] = [this.commands.at(-1), { x: 0, y: 0, z: 0 }];
    return last?.twist ?? last ?? { linear: zero, angular: zero };
  }

  get isToldToStop() {
    return [this.twist.linear.x, this.twist.linear.y, this.twist.angular.z].every((entry) => entry === 0);
  }

  distanceTo([x, y]) {
    return Math.hypot(this.base.pose()[0] - x, this.base.pose()[1] - y);
  }

  async step() {
    const state = this.base.measure();
    for (const sender of Object.values(this.senders)) sender?.(state);
    this.send("/clock", { clock: this.header("").stamp });
    this.base.obey(this.twist);
    this.time += 0.05;
    await setImmediate();
  }

  /** A map takes wall-clock time to make ready, so this has no deadline in simulated time. */
  async mapped() {
    do await this.step();
    while (this.node.progress === "no-map");
  }

  async run(seconds) {
    for (let steps = Math.round(seconds / 0.05); steps > 0; steps--) await this.step();
  }

  /** Steps until the node says this, or a function holds. Returns the seconds that it took. */
  async until(wanted, seconds = 30) {
    const [began, holds] = [this.time, typeof wanted === "string" ? () => this.node.progress === wanted : wanted];
    do {
      if (this.time - began > seconds) throw new Error(`no ${wanted} in ${seconds} s:\n${this.log.join("\n")}`);
      await this.step();
    } while (!holds());
    return this.time - began;
  }

  /** Sends a far goal, and waits until the robot is going fast. */
  async getUnderWay() {
    this.sendGoal([7, 1, 0]);
    await this.until(() => this.twist.linear.x > 0.8);
  }
}
