// A ROS 1 master knows one type for a topic. Which type a subscriber wants is in the header that it sends as it
// connects.
import type { Subscriber } from "./client.js";

interface Socket {
  on(event: "data", listener: (chunk: Uint8Array) => void): unknown;
  on(event: "close", listener: () => void): unknown;
}

/** A header's length comes first, in this many bytes. */
const PREFIX = 4;

export class SubscriberList {
  readonly #all = new Map<string, Subscriber & { readonly topic: string }>();

  constructor(
    private readonly parseHeader: (bytes: Uint8Array) => Map<string, string>,
    private readonly advertisedType: (topic: string) => string | undefined,
  ) {}

  /** One that is refused for its type stays on the list until its topic is advertised anew. */
  watch(socket: Socket): void {
    let [bytes, hasHeader] = [Buffer.alloc(0), false];
    socket.on("data", (chunk) => {
      if (hasHeader) return;
      bytes = Buffer.concat([bytes, chunk]);
      hasHeader = bytes.length >= PREFIX && bytes.length >= PREFIX + bytes.readUInt32LE();
      if (hasHeader) this.#add(socket, Object.fromEntries(this.parseHeader(bytes.subarray(PREFIX))));
    });
  }

  #add(socket: Socket, { topic, callerid: node, type }: Record<string, string>): void {
    // Tools that record or echo take any type.
    if (!topic || !node || !type || type === "*" || node.startsWith("/rostopic_")) return;
    const [key, subscriber] = [`${topic} ${node}`, { topic, node, type }];
    this.#all.set(key, subscriber);
    if (type !== this.advertisedType(topic)) return;
    socket.on("close", () => void (this.#all.get(key) === subscriber && this.#all.delete(key)));
  }

  of(topic: string): Subscriber[] {
    return [...this.#all.values()].filter((subscriber) => subscriber.topic === topic);
  }

  forget(topic: string): void {
    for (const [key, subscriber] of this.#all) if (subscriber.topic === topic) this.#all.delete(key);
  }
}
