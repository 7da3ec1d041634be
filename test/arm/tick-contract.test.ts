import { goal, loadArm } from "../../runtime/index.js";
import { tickContract } from "../core/tick-contract.js";
import { ArmPlant } from "./plant.js";
import { apart, HOME, shipped } from "./support.js";

const bundle = shipped("arm6");
const { period, joints } = bundle.arm;
// The straight way to the first is through the post.
const ends = [
  [-1, -0.9, 1.2, 0, 0, 0],
  [-2.6, -1, 0.8, 0.5, 1, 2],
];

/** The seconds that the caller's clock put between the last two ticks. An arm has no other measure of time. */
let claimed = NaN;

tickContract({
  name: "arm",
  period,
  async load() {
    const runtime = await loadArm(bundle);
    const control = runtime.control.bind(runtime);
    let last = NaN;
    runtime.control = (x, t) => {
      const command = control(x, t);
      [claimed, last] = [t - last, t];
      return command;
    };
    return runtime;
  },
  plant() {
    const plant = new ArmPlant(bundle.arm, HOME);
    return Object.assign(plant, {
      obey: (command, seconds) => ArmPlant.prototype.obey.call(plant, command, seconds, claimed),
      isAt: (n) => apart(plant.state, ends[n]) <= 1e-3,
    });
  },
  goals: ends.map((end) => goal(end)),
  seconds: { trip: 12, stop: 2 },
  keepsAbsoluteLimits: (command) => command.every((rate, j) => Math.abs(rate) <= joints[j].rate),
  latest: 1.5,
});
