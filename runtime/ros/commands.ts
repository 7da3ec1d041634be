import type { RosClient, Subscriber } from "./client.js";
import type { Header, Twist } from "./messages.js";
import type { Settings } from "./options.js";

const [PLAIN, STAMPED] = ["geometry_msgs/Twist", "geometry_msgs/TwistStamped"] as const;

/** The seconds between two looks at who subscribes. */
const REVIEW_PERIOD = 0.5;

/** The topic of velocity commands, which takes the type that the base subscribes with. */
export class CommandTopic {
  #type: typeof PLAIN | typeof STAMPED = PLAIN;
  /** Undefined while the topic is being advertised. */
  #publish?: (twist: Twist, header: Header) => void;
  #reviewedAt = -Infinity;
  #hasSent = false;
  #warning?: string;

  constructor(
    private readonly client: RosClient,
    private readonly settings: Settings,
  ) {}

  async advertise(stamped = this.settings.stamped): Promise<void> {
    const { client } = this;
    const topic = { name: this.settings.topics.command, delivery: "reliable" } as const;
    [this.#type, this.#publish] = [stamped ? STAMPED : PLAIN, undefined];
    if (!stamped) return void (this.#publish = await client.advertise({ ...topic, type: PLAIN }));
    const publish = await client.advertise({ ...topic, type: STAMPED });
    this.#publish = (twist, header) => publish({ header, twist });
  }

  send(twist: Twist, header: Header): void {
    this.#hasSent = true;
    this.#publish?.(twist, header);
  }

  /** Changes the type if only the other would be heard, and warns of commands that have gone unheard. */
  async review(now: number): Promise<void> {
    const { topics, stamped, log } = this.settings;
    if (!this.client.subscribers || !this.#publish || Math.abs(now - this.#reviewedAt) < REVIEW_PERIOD) return;
    const [subscribers, hasSent] = [this.client.subscribers(topics.command), this.#hasSent];
    [this.#reviewedAt, this.#hasSent] = [now, false];
    const isWanted = (type: string): boolean => subscribers.some((subscriber) => subscriber.type === type);
    const other = this.#type === PLAIN ? STAMPED : PLAIN;
    if (stamped === undefined && isWanted(other) && !isWanted(this.#type)) {
      log(`Publishing ${other} on ${topics.command}, since that is what subscribes`);
      return this.advertise(other === STAMPED);
    }
    if (!hasSent) return;
    const warning = this.#warningOf(subscribers);
    if (warning && warning !== this.#warning) log(warning);
    this.#warning = warning;
  }

  #warningOf(subscribers: readonly Subscriber[]): string | undefined {
    const { command } = this.settings.topics;
    const name = this.client.resolve?.(command) ?? command;
    if (subscribers.length === 0) return `Warning: nothing subscribes to ${name}, so the robot gets no commands`;
    const misfit = subscribers.find(({ type }) => type !== this.#type);
    return misfit && `Warning: ${misfit.node} wants ${misfit.type} on ${name}, so it gets no ${this.#type}`;
  }
}
