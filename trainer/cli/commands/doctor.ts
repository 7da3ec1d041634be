import { importPeer, messageOf } from "../../../formats/errors.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { builtIn } from "../../../runtime/engines/built-in.js";
import type { Engine } from "../../../runtime/engines/engine.js";
import { ortNode } from "../../../runtime/engines/ort-node.js";
import { ortWeb } from "../../../runtime/engines/ort-web.js";
import { surveyBackends } from "../../backends/select.js";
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

const engines = { thetaflow: builtIn, "thetaflow/node": ortNode, "thetaflow/web": ortWeb() };

const readers = {
  yaml: "problem files in YAML, and ROS maps",
  pngjs: "maps in PNG",
  "@tensorflow/tfjs-converter": "graph models as running costs",
};

export const doctorCommand: Command = {
  summary: "Try every training backend, ONNX engine and file reader, and say which work here.",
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
    };
    const section = (heading: string, findings: readonly Finding[]): string[] => [
      "",
      heading,
      ...aligned(
        findings.map(({ name, status, detail }) => [name, status, detail]),
        "  ",
      ),
    ];
    const choice = data.auto ? `"auto" takes ${data.auto}` : "without one, only exact fields can be made";
    const lines = [
      `thetaflow ${version}, Node ${data.node}, ${data.platform}`,
      ...section(`Training backends (${choice})`, backends),
      ...section("ONNX engines", data.engines),
      ...section("File readers", data.readers),
    ];
    return { data, lines };
  },
};
