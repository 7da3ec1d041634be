// Debian's ROS 1 master, a rospy robot and the node, as processes on loopback, on ports chosen here.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

export const [PYTHON, HOST] = ["/usr/bin/python3", "127.0.0.1"];

const MODULES = ["rosmaster", "rospy", "tf2_ros", "map_msgs", "nav_msgs", "sensor_msgs"];
const lookUp = `import importlib.util as u; assert all(map(u.find_spec, ${JSON.stringify(MODULES)}))`;
export const hasRos1 = spawnSync(PYTHON, ["-c", lookUp]).status === 0;

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Every address that a process listens on, as Linux has it. An IPv6 address comes out as nonsense. */
export function listenersOf({ pid }) {
  const links = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      return [];
    }
  });
  const tables = readdirSync(`/proc/${pid}/net`).filter((name) => /^tcp6?$/.test(name));
  return tables
    .flatMap((name) => readFileSync(`/proc/${pid}/net/${name}`, "utf8").split("\n"))
    .map((line) => line.trim().split(/\s+/))
    .filter((row) => row[3] === "0A" && links.includes(`socket:[${row[9]}]`))
    .map((row) => row[1].split(":"))
    .map(([address, port]) => `${Buffer.from(address, "hex").reverse().join(".")}:${parseInt(port, 16)}`)
    .sort();
}

export class Graph {
  /** All that the processes have written to standard error. */
  log = "";
  master;
  robot;
  ports;
  #env;
  #children = [];
  #reports;
  #order = "";

  static async start(t, command = "plain") {
    const [graph, home] = [new Graph(), mkdtempSync(join(tmpdir(), "thetaflow-"))];
    const [master, ...others] = await freePorts(5);
    graph.ports = { master: [master], robot: others.slice(0, 2), node: others.slice(2) };
    const { PATH, NODE_PATH } = process.env;
    graph.#env = {
      PATH,
      NODE_PATH,
      HOME: home,
      ROS_HOME: home,
      ROS_IP: HOST,
      ROS_MASTER_URI: `http://${HOST}:${master}`,
    };
    t.teardown(async () => {
      for (const child of graph.#children) child.kill("SIGKILL");
      await Promise.all(graph.#children.map((child) => child.ended));
      rmSync(home, { recursive: true });
    });

    graph.master = graph.#spawn(PYTHON, "/usr/bin/rosmaster", "--core", "-p", master);
    while (graph.master.exitCode === null && listenersOf(graph.master).length === 0) await setTimeout(50);
    graph.robot = graph.#spawn(PYTHON, "test/ros/robot.py", ...graph.ports.robot, command);
    graph.#reports = createInterface(graph.robot.stdout)[Symbol.asyncIterator]();
    await graph.until(() => true);
    return graph;
  }

  startNode(...flags) {
    const [api, topic] = this.ports.node;
    const where = ["--master", this.#env.ROS_MASTER_URI, "--host", HOST, "--api-port", api, "--topic-port", topic];
    return this.#spawn(process.execPath, "dist/trainer/cli/main.js", "ros", ...where, ...flags);
  }

  /** Runs a line of Python in the graph's environment, and returns what it prints. */
  python(line) {
    const { stdout, stderr } = spawnSync(PYTHON, ["-c", line], { env: this.#env, encoding: "utf8" });
    return stdout.trim() || stderr;
  }

  /** For the robot's next step. */
  order(line) {
    this.#order = line;
  }

  /** Steps the robot until this holds of its report. The deadline is in simulated seconds. */
  async until(holds, seconds = 120) {
    for (let began; ;) {
      this.robot.stdin.write(`${this.#order}\n`);
      this.#order = "";
      const late = setTimeout(120_000, {}, { ref: false });
      const { value } = await Promise.race([this.#reports.next(), late]);
      const report = value && JSON.parse(value);
      if (report && holds(report)) return report;
      const hasFailed = this.#children.some((child) => child.exitCode > 0);
      if (!report || hasFailed || report.time > (began ??= report.time) + seconds) {
        throw new Error(`never came: ${holds}\nThe last report: ${value}\n${this.log}`);
      }
    }
  }

  #spawn(program, ...args) {
    const child = spawn(program, args.map(String), { env: this.#env });
    child.stderr.on("data", (text) => (this.log += text));
    this.#children.push(Object.assign(child, { ended: once(child, "exit") }));
    return child;
  }
}
