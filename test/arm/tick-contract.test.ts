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

tickContract({
  name: "arm",
  period,
  load: () => loadArm(bundle),
  plant() {
    const plant = new ArmPlant(bundle.arm, HOME);
    // The suite's clock may say that 1.3 periods have passed when one has. motion.test.ts allows nothing.
    return Object.assign(plant, { allowance: 1.3001, isAt: (n) => apart(plant.state, ends[n]) <= 1e-3 });
  },
  goals: ends.map((end) => goal(end)),
  seconds: { trip: 12, stop: 2 },
  keepsAbsoluteLimits: (command) => command.every((rate, j) => Math.abs(rate) <= joints[j].rate),
  latest: 1.5,
});
