import type { Publish, RosClient } from "./client.js";
import type { NodeProgress } from "./fault.js";
import { type Header, headerOf, type Twist } from "./messages.js";
import type { Outputs } from "./navigator.js";
import type { Settings } from "./options.js";

interface Senders {
  readonly command: (twist: Twist, header: Header) => void;
  readonly path: Publish<"nav_msgs/Path">;
  readonly progress: Publish<"std_msgs/String">;
}

async function advertiseCommand(client: RosClient, { topics, stamped }: Settings): Promise<Senders["command"]> {
  const topic = { name: topics.command, delivery: "reliable" } as const;
  if (!stamped) return client.advertise({ ...topic, type: "geometry_msgs/Twist" });
  const publish = await client.advertise({ ...topic, type: "geometry_msgs/TwistStamped" });
  return (twist, header) => publish({ header, twist });
}

/** The node's three topics. */
export class Publishers implements Outputs {
  /** In: the time to stamp messages with. */
  now = 0;
  said: NodeProgress = "no-map";
  /** What was last logged, without its figures, which may change at every tick. */
  #gist?: string;

  private constructor(
    private readonly version: 1 | 2,
    private readonly send: Senders,
    private readonly log: Settings["log"],
  ) {}

  static async advertise(client: RosClient, settings: Settings): Promise<Publishers> {
    const { topics, log } = settings;
    const command = await advertiseCommand(client, settings);
    const path = await client.advertise({ name: topics.path, type: "nav_msgs/Path", delivery: "latched" });
    const progress = await client.advertise({ name: topics.progress, type: "std_msgs/String", delivery: "latched" });
    return new Publishers(client.version, { command, path, progress }, log);
  }

  command(twist: Twist, frame: string): void {
    this.send.command(twist, headerOf(this.version, this.now, frame));
  }

  path(ahead: Parameters<Outputs["path"]>[0], frame: string): void {
    const poses = ahead.map(({ pose, time }) => ({ header: headerOf(this.version, time, frame), pose }));
    this.send.path({ header: headerOf(this.version, this.now, frame), poses });
  }

  /** Only a change is published. */
  progress(progress: NodeProgress, remark: string): void {
    if (progress !== this.said || this.#gist === undefined) this.send.progress({ data: progress });
    this.said = progress;
    const line = remark ? `${progress}: ${remark}` : progress;
    const gist = line.replace(/[-\d.]/g, "");
    if (gist !== this.#gist) this.log(line);
    this.#gist = gist;
  }
}
