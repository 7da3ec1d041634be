import { mkdir, writeFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { ThetaflowError, messageOf } from "../../../formats/errors.js";
import { misuse, type Command } from "../command.js";

const yaml = `# A linear system among soft obstacles. For every key, see thetaflow's docs/reference/problem-files.md.
# For a wheeled robot on a map, begin with "thetaflow init --robot" instead.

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

const robotYaml = `# A wheeled robot, in metres, seconds and radians. It is trained once, and is given its map at run time.
robot:
  # differential is commanded by [v, ω]. holonomic is commanded by [vx, vy], and takes no reverse or turn limits.
  drive: differential

  # Of a circle round the whole robot, centred where it turns.
  radius: 0.25

  # Or its outline, as [ahead, to the left] of that centre. It then fits narrower gaps, and needs no training.
  # footprint: [[0.3, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.3, -0.2]]

  # The top speeds forwards and backwards, in m/s. With a reverse of 0 it never backs up.
  speed: 1
  reverse: 0.2

  # In m/s². The robot must always be able to brake this hard, with any load and on any floor.
  acceleration: 0.8

  # In rad/s and rad/s².
  turnRate: 1.5
  turnAcceleration: 3

  # The greatest speed times rate of turn, in m/s², for a tall or loaded robot.
  # lateralAcceleration: 0.8

  # The distance between the driven wheels, and the top speed of each, if they cannot keep the top speed in a bend.
  # wheels: { track: 0.4, speed: 1 }

  # The seconds between calls of control.
  period: 0.05

# Add steps: 0 to skip training. The robot then drives as safely by pursuit, but slower and less smoothly.
training: { seed: 1 }
`;

const robotJson = `{
  "robot": {
    "drive": "differential",
    "radius": 0.25,
    "speed": 1,
    "reverse": 0.2,
    "acceleration": 0.8,
    "turnRate": 1.5,
    "turnAcceleration": 3,
    "period": 0.05
  },
  "training": { "seed": 1 }
}
`;

const carYaml = `# A robot that steers like a car, in metres, seconds and radians. It needs no training, and is given its map at run time.
robot:
  # It is commanded by [v, steering angle].
  drive: car

  # Its outline, as [ahead, to the left] of the middle of the rear axle.
  footprint: [[0.8, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.8, -0.3]]

  # The distance between the axles.
  wheelbase: 0.6

  # The greatest steering angle, and how fast it can change, in rad and rad/s.
  steering: 0.5
  steeringRate: 1.5

  # The top speeds forwards and backwards, in m/s. With a reverse of 0 it never backs up.
  speed: 1.5
  reverse: 0.5

  # In m/s². The robot must always be able to brake this hard, with any load and on any floor.
  acceleration: 1

  # The greatest speed times rate of turn, in m/s².
  lateralAcceleration: 1.5

  # The seconds between calls of control.
  period: 0.05
`;

const carJson = `{
  "robot": {
    "drive": "car",
    "footprint": [[0.8, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.8, -0.3]],
    "wheelbase": 0.6,
    "steering": 0.5,
    "steeringRate": 1.5,
    "speed": 1.5,
    "reverse": 0.5,
    "acceleration": 1,
    "lateralAcceleration": 1.5,
    "period": 0.05
  }
}
`;

interface Starter {
  readonly file: string;
  readonly yaml: string;
  readonly json: string;
  /** The comment and the type of a module. */
  readonly about: string;
  readonly type: string;
}

const linearSystem: Starter = {
  file: "problem.yaml",
  yaml,
  json,
  about: "A linear system. An obstacle may also be a plain function, from a position to the cost per second there.",
  type: "ProblemInput",
};

const wheeledRobot: Starter = {
  file: "robot.yaml",
  yaml: robotYaml,
  json: robotJson,
  about: "A wheeled robot, in metres, seconds and radians. It is trained once, and is given its map at run time.",
  type: "RobotInput",
};

const car: Starter = {
  file: "car.yaml",
  yaml: carYaml,
  json: carJson,
  about: "A robot that steers like a car, in metres, seconds and radians. It is given its map at run time.",
  type: "FootprintInput",
};

const moduleOf = ({ about, type, json }: Starter): string => `// ${about}
/** @type {import("thetaflow/trainer").${type}} */
export default ${json.replace(/"(\w+)":/g, "$1:").trimEnd()};
`;

const textsOf = (starter: Starter): Record<string, string | undefined> => ({
  ".yaml": starter.yaml,
  ".yml": starter.yaml,
  ".json": starter.json,
  ".mjs": moduleOf(starter),
});

export const initCommand: Command = {
  summary: "Write a starter problem file: .yaml, .json or .mjs. By default, problem.yaml. It never overwrites.",
  operands: ["[FILE]"],
  flags: {
    robot: { help: "Describe a wheeled robot, not a linear system. FILE is then robot.yaml by default." },
    car: { help: "Describe a robot that steers like a car. FILE is then car.yaml by default." },
  },
  async run({ operands, switches }) {
    const starter = switches.has("car") ? car : switches.has("robot") ? wheeledRobot : linearSystem;
    const [out = starter.file] = operands;
    const text = textsOf(starter)[extname(out).toLowerCase()];
    if (!text) throw misuse(`FILE must end in .yaml, .yml, .json or .mjs, not ${out}`);
    try {
      await mkdir(dirname(out), { recursive: true });
      await writeFile(out, text, { flag: "wx" });
    } catch (cause) {
      const { code, syscall } = cause as NodeJS.ErrnoException;
      const reason =
        code === "EEXIST" && syscall === "open" ? "it exists already. Name another file" : messageOf(cause);
      throw new ThetaflowError("unwritable-file", `Cannot write ${out}: ${reason}`, { cause });
    }
    return { data: { out }, lines: [`Wrote ${out}. Edit it, then give it to "thetaflow train".`] };
  },
};
