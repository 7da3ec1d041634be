// The simulated base must have the faults that it is there to show, and must notice a wall.
import test from "ava";
import { PhysicalBase } from "../../../bench/floor/physics/base.js";
import { builds } from "../../../bench/floor/physics/scene.js";
import { cart } from "../../../bench/floor/physics/trips.js";
import { seededRandom } from "../../../runtime/index.js";

const hall = { width: 60, height: 40, resolution: 0.1, origin: [0, 0, 0], data: new Int8Array(2400) };

function driven(build, command, seconds) {
  const base = new PhysicalBase(hall, cart.robot, build);
  base.place([2, 2, 0]);
  while (!base.touched && base.time < seconds - 1e-6) base.obey(command);
  return base;
}

test("a base falls behind its command by its latency and its motors' lag", (t) => {
  for (const build of Object.values(builds)) {
    const base = driven(build, [0.2, 0], 3);
    const lag = 3 - (base.pose[0] - 2) / 0.2;
    // Inertia, drag and the give of the tyres make up the difference.
    t.true(Math.abs(lag - build.latency - build.motorLag) < 0.03, `${lag} s`);
  }
});

test("a base turns to the left at the rate that it is told, and its wheels say so", (t) => {
  const base = driven(builds.ordinary, [0.5, 1], 2);
  const [, , heading, v, w] = base.measure(seededRandom(1));
  t.true(Math.abs(heading - 1.8) < 0.1 && Math.abs(v - 0.5) < 0.02 && Math.abs(w - 1) < 0.08, `${[heading, v, w]}`);
});

test("the wheels spin on a slippery floor", (t) => {
  t.true(driven(builds.sluggish, [1.5, 0], 1).slip > 0.2);
});

test("a base touches a wall when its shell reaches it, and no sooner", (t) => {
  const base = driven(builds.quick, [0.5, 0], 10);
  t.true(base.touched);
  t.true(Math.abs(base.pose[0] + cart.robot.radius - 6) < 0.01, `${base.pose}`);
});
