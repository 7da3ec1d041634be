import { importPeer, messageOf } from "../../../formats/errors.js";
import { isRobotBundle } from "../../../formats/kinds.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { encodeMap, readMap } from "../../../runtime/floor/maps/index.js";
import { builtIn } from "../../../runtime/operator/engines/built-in.js";
import type { Engine } from "../../../runtime/operator/engines/engine.js";
import { ortNode } from "../../../runtime/operator/engines/ort-node.js";
import { ortWeb } from "../../../runtime/operator/engines/ort-web.js";
import { surveyBackends } from "../../core/backends/select.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { simulateJourney } from "../../floor/evaluation/journey.js";
import { shippedBundle } from "../bundles.js";
import type { Command } from "../command.js";
import { aligned } from "../terminal.js";
import { version } from "../version.js";

interface Finding {
  readonly name: string;
  readonly status: string;
  readonly detail: string;
}

const attempt = (name: string, detail: string, trial: () => Promise<unknown>): Promise<Finding> =>
  trial().then(
    () => ({ name, status: "ok", detail }),
    // What follows a remedy, in brackets, is Node's account of where it looked.
    (error: unknown) => ({
      name,
      status: "unavailable",
      detail: messageOf(error).replace(/ \(Cannot find package.*/, ""),
    }),
  );

async function tryEngine(engine: Engine): Promise<void> {
  const model = recordModel((ops, x) => ops.add(ops.mul(x, x), 1), { width: 1 });
  const [session, output] = [await engine.load(model, { simd: true }), new Float64Array(1)];
  await session.run(Float64Array.of(3), output);
  await session.dispose();
  if (output[0] !== 10) throw new Error(`a trial model gave ${output[0]}, where 10 is right`);
}

/** Drives a shipped robot across an empty room, which is read as a ROS map. */
async function tryRobot(name: string): Promise<void> {
  const { bundle } = await readBundle(shippedBundle(name));
  if (!isRobotBundle(bundle)) throw new Error("its bundle is not a robot's");
  const room = { width: 80, height: 40, resolution: 0.05, origin: [0, 0, 0], data: new Int8Array(80 * 40) };
  const { reason } = await simulateJourney(bundle, await readMap(encodeMap(room)), [1, 1], [3, 1]);
  if (reason) throw new Error(reason);
}

const robots = ["cart", "omni"];

const engines = { thetaflow: builtIn, "thetaflow/node": ortNode, "thetaflow/web": ortWeb() };

const readers = {
  yaml: "problem files and ROS maps. It comes with thetaflow",
  "fast-xml-parser": "an arm's URDF",
  "xacro-parser": "xacro files",
  "@xmldom/xmldom": "xacro files",
  "@tensorflow/tfjs-converter": "graph models as running costs",
};

export const doctorCommand: Command = {
  summary: "Try every training backend, ONNX engine, file reader and shipped robot, and say which work here.",
  operands: [],
  flags: {},
  async run() {
    const backends = await surveyBackends();
    const data = {
      version,
      node: process.versions.node,
      platform: `${process.platform} ${process.arch}`,
      auto: backends.find(({ status }) => status === "ok")?.name ?? null,
      backends,
      engines: await Promise.all(
        Object.entries(engines).map(([entry, engine]) =>
          attempt(engine.name, `for "${entry}"`, () => tryEngine(engine)),
        ),
      ),
      readers: await Promise.all(
        Object.entries(readers).map(([name, use]) =>
          attempt(name, `for ${use}`, () => importPeer(name, () => import(name))),
        ),
      ),
      robots: await Promise.all(robots.map((name) => attempt(name, "drove across a ROS map", () => tryRobot(name)))),
    };
    const section = (heading: string, findings: readonly Finding[]): string[] => [
      "",
      heading,
      ...aligned(
        findings.map(({ name, status, detail }) => [name, status, detail]),
        "  ",
      ),
    ];
    const choice = data.auto
      ? `"auto" takes ${data.auto}`
      : "without one, only exact fields and robots that drive by pursuit can be made";
    const lines = [
      `thetaflow ${version}, Node ${data.node}, ${data.platform}`,
      ...section(`Training backends (${choice})`, backends),
      ...section("ONNX engines", data.engines),
      ...section("File readers", data.readers),
      ...section("Wheeled robots (they need no backend or engine to drive)", data.robots),
    ];
    return { data, lines };
  },
};
