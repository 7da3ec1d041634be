// ROS 1, through @foxglove/ros1.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import { posix } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { RosNode } from "@foxglove/ros1";
import { importPeer, messageOf, ThetaflowError } from "../../formats/errors.js";
import { checkOptions } from "../core/guards.js";
import { isRecord, numberRule, type Rules } from "../../formats/rules.js";
import { type ClientOptions, CLOSING_MS, DEFAULT_NAME, type RosClient } from "./client.js";
import { ros1DefinitionOf } from "./definitions.js";
import { clientRules, textRule } from "./options.js";
import { SubscriberList } from "./ros1-subscribers.js";

export interface Ros1Options extends ClientOptions {
  /** By default ROS_MASTER_URI, or else http://localhost:11311. */
  readonly master?: string;
  /**
   * This machine's address, for other nodes. By default ROS_HOSTNAME, ROS_IP or its name. As in ROS, the node listens
   * on loopback alone if this is a loopback address, and otherwise on every interface.
   */
  readonly host?: string;
  /** Where to listen for calls, and for subscribers. By default, on any free ports. */
  readonly apiPort?: number;
  readonly topicPort?: number;
  /** From each name to the one that replaces it, as `odom:=odometry/filtered` says on a command line. */
  readonly remaps?: Readonly<Record<string, string>>;
}

export interface Ros1Client extends RosClient {
  /** The node's private parameters on the master, as they were when it joined. */
  readonly parameters: Readonly<Record<string, unknown>>;
}

const port = numberRule("a port, from 0 to 65535", (value) => Number.isInteger(value) && value >= 0 && value < 65536);
const remapName = textRule("a ROS name", /^[~/]?[\w/]+$/);
const rules: Rules<Ros1Options> = {
  ...clientRules,
  master: textRule("a URL such as http://localhost:11311", /^http:\/\/[^\s/]+\/?$/),
  host: textRule("a host's name or its IPv4 address", /^[\w.-]+$/),
  apiPort: port,
  topicPort: port,
  remaps: {
    wants: "an object of ROS names",
    holds: (value) => isRecord(value) && Object.entries(value).flat().every(remapName.holds),
  },
};

/** How long a master may take to answer its first call. */
const MASTER_MS = 15_000;
/** The master merges notices that it has not yet sent, so a topic's leaving needs this long to be told. */
const REJOIN_MS = 200;

function withTimeout<Result>(work: Promise<Result>, ms: number): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer came in ${ms / 1000} s`)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

type ApiServer = ConstructorParameters<typeof RosNode>[0]["httpServer"];

/** The server for the node's XML-RPC calls. The library's own cannot be kept to one address. */
function apiServerOn(address: string): ApiServer {
  const server = createServer((request, response) => {
    text(request)
      .then((body) => api.handler({ body, socket: request.socket }))
      .then(({ statusCode, headers, body }) => response.writeHead(statusCode, headers).end(body))
      .catch(() => response.destroy());
  });
  const api: ApiServer = {
    handler: async () => ({ statusCode: 503 }),
    port: () => (server.address() as AddressInfo | null)?.port,
    url: () => `http://${address}:${api.port()}/`,
    listen: async (at = 0) => void (await once(server.listen(at, address), "listening")),
    close: () => server.close().closeIdleConnections(),
  };
  return api;
}

function resolverOf(node: string, remaps: Ros1Options["remaps"] = {}): (name: string) => string {
  const full = (name: string): string => posix.resolve(posix.dirname(node), name.replace(/^~/, `${node}/`));
  const replacements = new Map(Object.entries(remaps).map(([from, to]) => [full(from), full(to)]));
  return (name) => replacements.get(full(name)) ?? full(name);
}

function clientOf(node: RosNode, subscribers: SubscriberList, options: Ros1Options): Omit<RosClient, "simTime"> {
  const [resolved, { log = () => undefined }] = [resolverOf(node.name, options.remaps), options];
  const [master, api] = [node.rosMasterClient, node.rosFollower.url() ?? ""];
  const shutdown = node.shutdown.bind(node);
  /** The last message of each topic. */
  const sending = new Map<string, Promise<void>>();
  node.on("error", (error) => log(error.message));
  return {
    version: 1,
    resolve: resolved,
    subscribers: (name) => subscribers.of(resolved(name)),
    subscribe({ name, type }, receive) {
      const subscription = node.subscribe({ topic: resolved(name), dataType: type, tcpNoDelay: true });
      subscription.on("error", (error) => log(`${resolved(name)}: ${error.message}`));
      subscription.on("header", (header) => {
        if (header.get("type") === type) return;
        log(`${resolved(name)} should carry ${type}, not ${header.get("type") ?? header.get("error")}`);
      });
      subscription.on("message", (message, _bytes, { connection }) => {
        if (connection.header().get("type") === type) receive(message as never);
      });
    },
    async advertise({ name, type, delivery }) {
      const [topic, latching] = [resolved(name), delivery === "latched"];
      const last = node.publications.get(topic);
      if (last) {
        // The library would not wait for this, and subscribers try again only if they see the node leave and come back.
        await master.unregisterPublisher(node.name, topic, api);
        last.close();
        node.publications.delete(topic);
        subscribers.forget(topic);
        await sleep(REJOIN_MS);
      }
      await node.advertise({ topic, dataType: type, latching, messageDefinitionText: ros1DefinitionOf(type) });
      return (message) => {
        const sent = node.publish(topic, message).catch((error: unknown) => log(`${topic}: ${messageOf(error)}`));
        sending.set(topic, sent);
      };
    },
    // `rosnode kill` calls this method, which would close the sockets before a stop could be sent.
    onShutdown: (listener) => void (node.shutdown = listener),
    async close() {
      const briefly = (work: Iterable<Promise<unknown>>): Promise<unknown> =>
        withTimeout(Promise.allSettled(work), CLOSING_MS).catch(() => undefined);
      await briefly(sending.values());
      // The library unregisters too, but does not wait, and the process may be about to exit.
      await briefly([
        ...Array.from(node.publications.keys(), (topic) => master.unregisterPublisher(node.name, topic, api)),
        ...Array.from(node.subscriptions.keys(), (topic) => master.unregisterSubscriber(node.name, topic, api)),
      ]);
      node.removeAllListeners("error");
      shutdown();
    },
  };
}

export async function connectRos1(options: Ros1Options = {}): Promise<Ros1Client> {
  checkOptions("connectRos1", options, rules);
  const { env } = process;
  const { name = DEFAULT_NAME, namespace = env.ROS_NAMESPACE ?? "" } = options;
  const { master = env.ROS_MASTER_URI || "http://localhost:11311" } = options;
  const { host = env.ROS_HOSTNAME || env.ROS_IP || hostname() } = options;
  const address = host === "localhost" ? "127.0.0.1" : /^127(\.\d+){3}$/.test(host) ? host : "0.0.0.0";
  // The library needs tslib, but does not declare it.
  const [{ RosNode, TcpConnection }, { TcpServerNode, TcpSocketNode }] = await importPeer("@foxglove/ros1 tslib", () =>
    Promise.all([import("@foxglove/ros1"), import("@foxglove/ros1/nodejs")]),
  );

  let node: RosNode | undefined;
  try {
    const tcpServer = await TcpServerNode.Listen({ host: address, port: options.topicPort ?? 0 });
    const subscribers = new SubscriberList(
      TcpConnection.ParseHeader,
      (topic) => node?.publications.get(topic)?.dataType,
    );
    tcpServer.on("connection", (socket) => subscribers.watch(socket));
    node = new RosNode({
      name: posix.resolve("/", namespace, name),
      hostname: host,
      pid: process.pid,
      rosMasterUri: master,
      httpServer: apiServerOn(address),
      tcpSocketCreate: TcpSocketNode.Create,
      tcpServer,
    });
    await node.start(options.apiPort);
    const [, , simTime] = await withTimeout(node.rosParamClient.getParam(node.name, "/use_sim_time"), MASTER_MS);
    const [, , own] = await withTimeout(node.rosParamClient.getParam(node.name, node.name), MASTER_MS);
    return { ...clientOf(node, subscribers, options), simTime: simTime === true, parameters: isRecord(own) ? own : {} };
  } catch (cause) {
    node?.shutdown();
    const message = `cannot join the ROS 1 master at ${master}: ${messageOf(cause)}`;
    throw new ThetaflowError("backend-unavailable", message, { cause });
  }
}
