// Where the robot is. As in Nav2, the pose comes from TF and the velocity from the odometry. So a localiser need only
// correct map → odom now and then, and a filter that broadcasts odom → base is believed over the raw wheels.
import type { Pose, Vector3 } from "../../formats/arm.js";
import { plus } from "../core/costs/bowl.js";
import { compose, cross, rotate } from "../core/numerics/poses.js";
import { ageOf, Fault } from "./fault.js";
import { aboutZ, poseOf, vectorOf } from "./geometry.js";
import { type Messages, secondsOf, type Twist } from "./messages.js";
import type { Settings } from "./options.js";
import { type Source, TransformTree } from "./transform-tree.js";

/** The base's pose in the map's frame, and its velocity in its own. */
export interface Fix {
  readonly pose: Pose;
  readonly linear: Vector3;
  readonly angular: Vector3;
}

/** A localiser dates its transform ahead, by up to about this many seconds, to say how long it is good for. */
const MOST_AHEAD = 5;

export class Localiser {
  readonly #tree = new TransformTree();
  #odometry?: { readonly time: number; readonly frame: string; readonly child: string; readonly twist: Twist };

  constructor(private readonly settings: Settings) {}

  get baseFrame(): string {
    return this.settings.frames.base ?? this.#odometry?.child ?? "base_link";
  }

  takeOdometry({ header, child_frame_id, pose, twist: { twist } }: Messages["nav_msgs/Odometry"]): void {
    const { frames } = this.settings;
    const time = secondsOf(header.stamp);
    const [frame, child] = [frames.odom ?? (header.frame_id || "odom"), child_frame_id || (frames.base ?? "base_link")];
    this.#odometry = { time, frame, child, twist };
    this.#add(frame, child, poseOf(pose.pose), time, "odometry");
  }

  takeTransforms({ transforms }: Messages["tf2_msgs/TFMessage"], source: "tf" | "static"): void {
    for (const { header, child_frame_id, transform } of transforms) {
      const pose = poseOf({ position: transform.translation, orientation: transform.rotation });
      this.#add(header.frame_id, child_frame_id, pose, secondsOf(header.stamp), source);
    }
  }

  /** A pose that was not finite is dropped, so its frame goes stale. */
  #add(parent: string, child: string, transform: Pose | undefined, time: number, source: Source): void {
    if (transform) this.#tree.add(parent, child, { transform, time }, source);
  }

  /** Drops all but the static transforms, which are sent only once. */
  forget(): void {
    this.#odometry = undefined;
    this.#tree.forget("odometry", "tf");
  }

  forgetTransforms(): void {
    this.#tree.forget("tf", "static");
  }

  /** Whether the robot's motion is known up to this time. */
  hasReached(time: number): boolean {
    const known = this.#odometry && this.#tree.lookUp(this.#odometry.frame, this.baseFrame, time);
    return known !== undefined && known.time >= time;
  }

  /** The pose of `frame` in `within` at a time, unless TF has no recent word of it. */
  lookUp(within: string, frame: string, time: number): Pose | Fault {
    const found = this.#tree.lookUp(within, frame, time);
    const name = `transform from ${within} to ${frame}`;
    if (!found) return new Fault("no-transform", `there is no ${name}`);
    const isRecent = time - found.time <= this.settings.timeouts.transform && found.time - time <= MOST_AHEAD;
    return isRecent ? found.transform : new Fault("no-transform", `the ${name} is ${ageOf(found.time, time)}`);
  }

  /** The latest pose, carried on to `now` at the latest velocity. */
  fix(mapFrame: string, now: number): Fix | Fault {
    const { topics, timeouts } = this.settings;
    if (!this.#odometry) return new Fault("no-odometry", `nothing has come on ${topics.odometry}`);
    const { time, frame, child, twist: measured } = this.#odometry;
    const isStale = (stamp: number): boolean => !(Math.abs(now - stamp) <= timeouts.odometry);
    if (isStale(time)) return new Fault("no-odometry", `the odometry is ${ageOf(time, now)}`);

    const local = this.#tree.lookUp(frame, this.baseFrame, now);
    const name = `transform from ${frame} to ${this.baseFrame}`;
    if (!local) return new Fault("no-transform", `there is no ${name}`);
    if (isStale(local.time)) return new Fault("no-transform", `the ${name} is ${ageOf(local.time, now)}`);
    const [correction, mount] = [this.lookUp(mapFrame, frame, now), this.lookUp(this.baseFrame, child, now)];
    if (correction instanceof Fault) return correction;
    if (mount instanceof Fault) return mount;

    const angular = rotate(mount.orientation, vectorOf(measured.angular));
    const linear = plus(rotate(mount.orientation, vectorOf(measured.linear)), cross(mount.position, angular));
    if (!Number.isFinite(linear[0] + linear[1] + angular[2])) {
      return new Fault("no-odometry", "the odometry's velocity is not finite");
    }
    const age = now - local.time;
    const chord = rotate(aboutZ((angular[2] * age) / 2), linear).map((speed) => speed * age);
    const since = { position: chord, orientation: aboutZ(angular[2] * age) };
    return { pose: compose(compose(correction, local.transform), since), linear, angular };
  }
}
