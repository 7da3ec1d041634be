import { mkdir, writeFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { ThetaflowError, messageOf } from "../../../formats/errors.js";
import { misuse, type Command } from "../command.js";

const yaml = `# A robot on a floor, in metres and seconds. Every key is described in thetaflow's docs/problem-files.md.

# single-integrator is commanded by velocity, double-integrator by acceleration. Or give { A: ..., B: ... }.
dynamics: single-integrator

# The positions to cover.
domain: { low: [-3, -3], high: [3, 3] }

# The longest time that a plan covers.
horizon: 2

# The noise: left alone, the robot wanders √(2·epsilon·t) along each axis.
epsilon: 0.1

# Soft costs, paid for each second spent inside. Without any, the field is exact and nothing is trained.
obstacles:
  - { kind: disc, centre: [-0.8, 0.5], radius: 0.5, edge: 0.8, cost: 12 }
  - { kind: box, low: [0.6, -1.2], high: [1.4, -0.2], edge: 0.8, cost: 12 }
  # - { kind: map, path: map.yaml, inflate: 0.2, cost: 12 } # from ROS's map_server

training: { seed: 1 }
`;

const json = `{
  "dynamics": "single-integrator",
  "domain": { "low": [-3, -3], "high": [3, 3] },
  "horizon": 2,
  "epsilon": 0.1,
  "obstacles": [
    { "kind": "disc", "centre": [-0.8, 0.5], "radius": 0.5, "edge": 0.8, "cost": 12 },
    { "kind": "box", "low": [0.6, -1.2], "high": [1.4, -0.2], "edge": 0.8, "cost": 12 }
  ],
  "training": { "seed": 1 }
}
`;

const script = `// A robot on a floor. An obstacle may also be a plain function, from a position to the cost per second there.
/** @type {import("thetaflow/trainer").ProblemInput} */
export default ${json.replace(/"(\w+)":/g, "$1:").trimEnd()};
`;

const starters: Readonly<Record<string, string | undefined>> = {
  ".yaml": yaml,
  ".yml": yaml,
  ".json": json,
  ".mjs": script,
};

export const initCommand: Command = {
  summary: "Write a starter problem file: .yaml, .json or .mjs. By default, problem.yaml. It never overwrites.",
  operands: ["[FILE]"],
  flags: {},
  async run({ operands: [out = "problem.yaml"] }) {
    const starter = starters[extname(out).toLowerCase()];
    if (!starter) throw misuse(`FILE must end in .yaml, .yml, .json or .mjs, not ${out}`);
    try {
      await mkdir(dirname(out), { recursive: true });
      await writeFile(out, starter, { flag: "wx" });
    } catch (cause) {
      const { code, syscall } = cause as NodeJS.ErrnoException;
      const reason =
        code === "EEXIST" && syscall === "open" ? "it exists already. Name another file" : messageOf(cause);
      throw new ThetaflowError("unwritable-file", `Cannot write ${out}: ${reason}`, { cause });
    }
    return { data: { out }, lines: [`Wrote ${out}. Edit it, then give it to "thetaflow train".`] };
  },
};
