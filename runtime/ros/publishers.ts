import type { Publish, RosClient } from "./client.js";
import { CommandTopic } from "./commands.js";
import type { NodeProgress } from "./fault.js";
import { planarMessage } from "./geometry.js";
import { headerOf, type Twist } from "./messages.js";
import type { Outputs } from "./navigator.js";
import type { Settings } from "./options.js";

interface Senders {
  readonly command: CommandTopic;
  readonly path: Publish<"nav_msgs/Path">;
  readonly progress: Publish<"std_msgs/String">;
}

/** The node's three topics. */
export class Publishers implements Outputs {
  said: NodeProgress = "no-map";
  #now = 0;
  /** What was last logged, without its figures, which may change at every tick. */
  #gist?: string;

  private constructor(
    private readonly version: 1 | 2,
    private readonly senders: Senders,
    private readonly log: Settings["log"],
  ) {}

  static async advertise(client: RosClient, settings: Settings): Promise<Publishers> {
    const { topics, log } = settings;
    const command = new CommandTopic(client, settings);
    await command.advertise();
    const path = await client.advertise({ name: topics.path, type: "nav_msgs/Path", delivery: "latched" });
    const progress = await client.advertise({ name: topics.progress, type: "std_msgs/String", delivery: "latched" });
    return new Publishers(client.version, { command, path, progress }, log);
  }

  /** Sets the time to stamp messages with. It resolves once the command's topic suits its subscribers. */
  advance(now: number): Promise<void> {
    this.#now = now;
    return this.senders.command.review(now);
  }

  command(twist: Twist, frame: string): void {
    this.senders.command.send(twist, headerOf(this.version, this.#now, frame));
  }

  path(ahead: readonly (readonly number[])[], frame: string): void {
    const header = headerOf(this.version, this.#now, frame);
    this.senders.path({ header, poses: ahead.map((pose) => ({ header, pose: planarMessage(pose) })) });
  }

  /** Only a change is published. */
  progress(progress: NodeProgress, remark: string): void {
    if (progress !== this.said || this.#gist === undefined) this.senders.progress({ data: progress });
    this.said = progress;
    const line = remark ? `${progress}: ${remark}` : progress;
    const gist = line.replace(/[-\d.]/g, "");
    if (gist !== this.#gist) this.log(line);
    this.#gist = gist;
  }
}
