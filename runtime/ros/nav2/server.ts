// Nav2's actions and services on rclnodejs. It takes 150 ms to convert a path of 1,000 poses, and offers no bytes for
// an action, so this runs in a process of its own, where it cannot hold up a command. bridge.ts is the other end.
import { messageOf } from "../../../formats/errors.js";
import type { Messages } from "../messages.js";
import { createNode, type GoalHandle, type Node, type Rclnodejs } from "../rclnodejs.js";
import { type ActionGoal, type ActionName, actionTypes, type Outcome } from "./actions.js";

/** Each with its type and its answer. */
export const services = {
  // nav2_simple_commander waits for this of bt_navigator, and RViz's panel for the next of the lifecycle manager.
  "~/get_state": { type: "lifecycle_msgs/srv/GetState", answer: { current_state: { id: 3, label: "active" } } },
  "~/is_active": { type: "std_srvs/srv/Trigger", answer: { success: true } },
  "global_costmap/clear_entirely_global_costmap": { type: "nav2_msgs/srv/ClearEntireCostmap", answer: {} },
  "local_costmap/clear_entirely_local_costmap": { type: "nav2_msgs/srv/ClearEntireCostmap", answer: {} },
};

export interface Setup {
  readonly name: string;
  readonly namespace: string;
  readonly args: readonly string[];
  /** The full name of each action and service, as the driving node resolves it. */
  readonly names: Readonly<Record<string, string>>;
}

export type ToServer =
  | ({ readonly kind: "start" } & Setup)
  | { readonly kind: "feedback"; readonly id: number; readonly feedback: object }
  | { readonly kind: "finish"; readonly id: number; readonly outcome: Outcome };

export type FromServer =
  | ({ readonly kind: "accept"; readonly id: number } & Pick<ActionGoal, "action" | "poses">)
  | { readonly kind: "cancel"; readonly id: number }
  | { readonly kind: "clear" }
  | { readonly kind: "log"; readonly line: string };

/** One end of the connection between the two processes. */
export interface Channel<Out, In> {
  send(message: Out): void;
  listen(receive: (message: In) => void, closed: () => void): void;
}

type Pose = Messages["geometry_msgs/PoseStamped"];

interface Request {
  readonly pose: Pose;
  /** After Jazzy, the list is wrapped in a message. */
  readonly poses: readonly Pose[] | { readonly goals: readonly Pose[] };
  readonly path: Messages["nav_msgs/Path"];
}

const posesOf: Record<ActionName, (request: Request) => readonly Pose[]> = {
  navigate_to_pose: ({ pose }) => [pose],
  navigate_through_poses: ({ poses }) => ("goals" in poses ? poses.goals : poses),
  // Nav2 too reads a path's frame from its own header, and takes the latest transform.
  follow_path({ path }) {
    const header = { ...path.header, stamp: { sec: 0, nanosec: 0 } };
    return path.poses.map(({ pose }) => ({ header, pose }));
  },
};

/** How long a wait for messages may last, and how long results are given to arrive at the end, in milliseconds. */
const [WAIT_MS, LAST_RESULTS_MS] = [250, 200];

class Server {
  readonly #goals = new Map<number, { readonly handle: GoalHandle; resolve(result: object): void }>();
  readonly #ids = new WeakMap<GoalHandle, number>();
  #count = 0;

  constructor(private readonly send: (message: FromServer) => void) {}

  offer(rcl: Rclnodejs, node: Node, { names }: Setup): void {
    // rclnodejs converts a request once to ask whether it is accepted, so that copy is kept.
    let request: Request;
    const accept = (plain: Request): number => ((request = plain), rcl.GoalResponse.ACCEPT);
    for (const [action, type] of Object.entries(actionTypes) as [ActionName, string][]) {
      const execute = (handle: GoalHandle): Promise<object> => this.#execute(handle, action, posesOf[action](request));
      const cancel = (handle: GoalHandle): number => (this.#cancel(handle), rcl.CancelResponse.ACCEPT);
      this.#attempt(action, () => new rcl.ActionServer(node, type, names[action], execute, accept, null, cancel));
    }
    for (const [name, { type, answer }] of Object.entries(services)) {
      const respond = (): object => (name.includes("clear") && this.send({ kind: "clear" }), answer);
      this.#attempt(name, () => node.createService(type, names[name], respond));
    }
  }

  publishFeedback(id: number, feedback: object): void {
    const handle = this.#goals.get(id)?.handle;
    if (handle && !handle.isCancelRequested) handle.publishFeedback(feedback);
  }

  finish(id: number, { status, result }: Outcome): void {
    const goal = this.#goals.get(id);
    this.#goals.delete(id);
    goal?.handle[({ succeeded: "succeed", canceled: "canceled", aborted: "abort" } as const)[status]]();
    goal?.resolve(result);
  }

  abortAll(): void {
    const result = { error_code: 0, error_msg: "the node has stopped" };
    for (const id of this.#goals.keys()) this.finish(id, { status: "aborted", result });
  }

  #attempt(name: string, offer: () => unknown): void {
    try {
      offer();
    } catch (error) {
      this.send({ kind: "log", line: `${name} is not served: ${messageOf(error)}` });
    }
  }

  #execute(handle: GoalHandle, action: ActionName, poses: readonly Pose[]): Promise<object> {
    const id = ++this.#count;
    this.#ids.set(handle, id);
    return new Promise((resolve) => {
      this.#goals.set(id, { handle, resolve });
      this.send({ kind: "accept", id, action, poses });
    });
  }

  /** The answer comes in a later turn, by when rclnodejs has marked the goal as being cancelled. */
  #cancel(handle: GoalHandle): void {
    this.send({ kind: "cancel", id: this.#ids.get(handle) ?? 0 });
  }
}

/** Serves until the channel closes. */
export async function serveNav2(load: () => Promise<Rclnodejs>, channel: Channel<FromServer, ToServer>): Promise<void> {
  const server = new Server(channel.send);
  let starting: Promise<Node | undefined> | undefined;
  const start = async (setup: Setup): Promise<Node | undefined> => {
    try {
      const rcl = await load();
      // The first rule that matches wins, so this one outranks a launch file's.
      const args = ["--ros-args", "-r", `__node:=${setup.name}`, "--", ...setup.args];
      const node = await createNode(rcl, { ...setup, args }, { startParameterServices: false });
      server.offer(rcl, node, setup);
      node.spin(WAIT_MS);
      return node;
    } catch (error) {
      channel.send({ kind: "log", line: `Nav2's actions are not served: ${messageOf(error)}` });
      return undefined;
    }
  };
  const receive = (message: ToServer): void => {
    if (message.kind === "start") starting = start(message);
    else if (message.kind === "feedback") server.publishFeedback(message.id, message.feedback);
    else server.finish(message.id, message.outcome);
  };
  await new Promise<void>((closed) => channel.listen(receive, closed));
  const node = await starting;
  if (!node) return;
  server.abortAll();
  await new Promise((resolve) => setTimeout(resolve, LAST_RESULTS_MS));
  node.context.shutdown();
}
