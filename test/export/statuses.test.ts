// What the C does with bad input, with an interrupt, and beside another controller.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { decodeBundle } from "../../formats/codec.js";
import { seededRandom } from "../../runtime/index.js";
import { exportController } from "../../trainer/export/export.js";
import { host } from "../../bench/export/chip.js";
import { blindBundle, cartPole, disc, LinearPlant, puck } from "../operator/constrained/plant.js";
import { assertClose } from "../support/assertions.js";
import { exactBundle } from "../support/bundles.js";
import { folderWith } from "../support/folder.js";
import { chipFor, runProgram } from "./compile.js";
import { testWith } from "./tools.js";

const PERIOD = 0.02;
const equation = puck({ obstacles: [disc([1, 1], 0.5)] });
const across = { point: [2, -1, 0, 0], curvature: 100 };
const checked = { ...host, compile: ["cc", "-fsanitize=undefined,float-cast-overflow", "-fno-sanitize-recover=all"] };
const shipped = (name) => decodeBundle(readFileSync(`examples/bundles/${name}.msgpack`));

/** Returns the statuses met. `read` gives what the chip is told, as [x, t]. */
function steer(chip, plant, seconds, read = () => [plant.state, plant.time]) {
  const statuses = new Set();
  for (let tick = 0; tick < seconds / PERIOD; tick++) {
    const { status, u } = chip.control(...read());
    statuses.add(status);
    plant.obey(u, PERIOD);
  }
  return [...statuses];
}

const speedOf = ({ state }) => Math.hypot(state[2], state[3]);

testWith(["cc"], "with no plan, or after cancel, the robot is stopped within its constraints", async (t) => {
  const [chip, plant] = [await chipFor(t, blindBundle(equation), PERIOD), new LinearPlant(equation, [-2, 0, 0.5, 0])];
  t.deepEqual(steer(chip, plant, 12), ["no-plan"]);
  t.true(speedOf(plant) < 1e-3);
  chip.fit([across]);
  plant.time = 0;
  t.deepEqual(steer(chip, plant, 0.6), ["ok"]);
  t.true(speedOf(plant) > 0.5);
  chip.cancel();
  t.deepEqual(steer(chip, plant, 12), ["no-plan"]);
  t.true(speedOf(plant) < 1e-3 && plant.distanceTo(across.point) > 0.5);
  t.deepEqual(plant.faults, []);
});

testWith(["cc"], "a fit that is refused says why, and leaves the plan in force", async (t) => {
  const chip = await chipFor(t, shipped("obstacles4"), PERIOD, checked);
  const good = { ...across, curvature: 10 };
  chip.fit([good]);
  const before = chip.control([-2, 0, 0, 0], 0.5);
  const refusals = {
    "bad-count": [[], [good, good, good, good]],
    "bad-goal": [NaN, Infinity].flatMap((bad) => [
      [good, { ...good, point: [0, 0, 0, bad] }],
      [{ ...good, curvature: bad }],
      [{ ...good, offset: bad }],
      [{ ...good, curvature: bad > 0 ? 0 : -1 }],
    ]),
    "out-of-range": [
      [{ ...good, point: [9, 0, 0, 0] }],
      [{ ...good, point: [3e38, 0, 0, 0] }],
      [{ ...good, curvature: 1e30 }],
    ],
  };
  for (const [status, calls] of Object.entries(refusals)) {
    for (const goals of calls) t.is(chip.fit(goals).status, status);
  }
  // A clock that goes back starts the plan afresh.
  chip.control([2, 2, 0, 0], 9);
  t.deepEqual(chip.control([-2, 0, 0, 0], 0.5), before);
});

for (const [name, broken] of Object.entries({
  state: (plant) => [plant.state.with(1, NaN), plant.time],
  time: (plant) => [plant.state, NaN],
})) {
  testWith(["cc"], `while the ${name} is NaN the robot is stopped, and afterwards it goes on`, async (t) => {
    const [chip, plant] = [await chipFor(t, blindBundle(equation), PERIOD), new LinearPlant(equation, [-2, 0, 0, 0])];
    t.like(chip.control([NaN, 0, 0, 0], 0), { status: "bad-state", u: [0, 0] });
    chip.fit([across]);
    steer(chip, plant, 0.6);
    t.deepEqual(
      steer(chip, plant, 6, () => broken(plant)),
      ["bad-state"],
    );
    t.true(speedOf(plant) < 1e-2 && plant.distanceTo(across.point) > 0.5);
    t.deepEqual(steer(chip, plant, 12), ["ok"]);
    t.true(plant.distanceTo(across.point) < 0.01);
    t.deepEqual(plant.faults, []);
  });
}

testWith(["cc"], "a state that breaks a constraint is reported until it is steered back", async (t) => {
  const [chip, plant] = [await chipFor(t, blindBundle(equation), PERIOD), new LinearPlant(equation, [1.1, 1, 0, 0])];
  chip.fit([across]);
  t.deepEqual(steer(chip, plant, 10), ["violation", "ok"]);
});

for (const [name, bundle] of Object.entries({
  unstable: () => blindBundle(cartPole()),
  obstructed: () => blindBundle(equation),
  learned: () => shipped("obstacles4"),
})) {
  testWith(["cc"], `whatever numbers the ${name} system is given, its command is finite and in bounds`, async (t) => {
    const [chip, random] = [await chipFor(t, bundle(), PERIOD, checked), seededRandom(1)];
    const { low, high } = bundle().equation.constraints?.control ?? { low: [-3e38, -3e38], high: [3e38, 3e38] };
    const wild = () =>
      random.normal() * (random.index(8) ? 1 : [0, 1e-42, 50, 1e9, 1e38, Infinity, NaN][random.index(7)]);
    const point = () => [wild(), wild(), wild(), wild()];
    const unsafe = [];
    for (let tick = 0; tick < 1500; tick++) {
      const drawn = () => ({ point: point(), curvature: Math.abs(10 * wild()), offset: wild() });
      if (tick % 10 === 0) chip.fit(Array.from({ length: 1 + random.index(3) }, drawn));
      const { u } = chip.control(point(), random.index(4) ? (tick % 200) * PERIOD : wild());
      if (!u.every((entry, j) => entry >= low[j] && entry <= high[j])) unsafe.push(`${u} at tick ${tick}`);
    }
    t.deepEqual(unsafe, []);
  });
}

testWith(
  ["cc"],
  "a tick that interrupts a fit gets the old plan, the new plan or none, and never a mixture",
  async (t) => {
    const files = await exportController(shipped("obstacles4"), { name: "puck", period: PERIOD });
    const program = `
    #define _XOPEN_SOURCE 700
    #include <signal.h>
    #include <stdio.h>
    #include <string.h>
    #include <sys/time.h>
    #include "puck.h"
    static puck_controller controller;
    static const puck_goal goals[2] = { { { 2, 1 }, 10, 0 }, { { -1, -2 }, 5, 0 } };
    static float expected[2][2];
    static volatile int braked, mixed;

    static int tick(float u[2]) {
      static const float x[4] = { -2, 2, 0, 0 };
      memset(&controller.memory, 0, sizeof controller.memory);
      return puck_control(&controller, x, 0.3f, u);
    }
    static void interrupt(int number) {
      float u[2];
      if (tick(u) == PUCK_NO_PLAN) braked += number == SIGALRM;
      else mixed += memcmp(u, expected[0], sizeof u) && memcmp(u, expected[1], sizeof u);
    }
    int main(void) {
      const struct itimerval timer = { { 0, 2000 }, { 0, 2000 } };
      struct sigaction action = { .sa_handler = interrupt };
      for (int n = 0; n < 2; n++) puck_fit(&controller, &goals[n], 1), tick(expected[n]);
      sigaction(SIGALRM, &action, NULL);
      setitimer(ITIMER_REAL, &timer, NULL);
      for (int n = 0; braked + mixed < 100; n++) puck_fit(&controller, &goals[n % 2], 1);
      return printf("%d", mixed) < 0;
    }\n`;
    t.is(runProgram(t, { ...files, "main.c": program }, ["-O2"]), "0");
  },
);

testWith(["cc"], "two controllers link into one program, and each gives the control of its own problem", async (t) => {
  const program = `
    #include <stdio.h>
    #include "left.h"
    #include "right.h"
    static left_controller one;
    static right_controller other;
    int main(void) {
      const left_goal near = { .point = { 1, 2 }, .curvature = 4 };
      const right_goal far = { .point = { 0, 3 }, .curvature = 1 };
      const float x[RIGHT_STATES] = { 0 };
      float u[LEFT_CONTROLS], v[RIGHT_CONTROLS];
      if (left_fit(&one, &near, 1) || right_fit(&other, &far, 1)) return 1;
      if (left_control(&one, x, 0, u) || right_control(&other, x, 0, v)) return 1;
      return printf("%f %f %f", (double)u[0], (double)u[1], (double)v[1]) < 0;
    }\n`;
  const left = await exportController(exactBundle(), { name: "left", period: 1 });
  const right = await exportController(shipped("free8"), { name: "right", period: 0.001, goals: 1 });
  // For ½k|x − goal|², a single integrator with T = 1 has the control k(goal − x)/(1 + k).
  assertClose(
    t,
    runProgram(t, { ...left, ...right, "main.c": program })
      .split(" ")
      .map(Number),
    [0.8, 1.6, 1.5],
    1e-4,
  );
});

testWith(
  ["cc", "nm"],
  "it calls only libm's single precision and memory copies, and refuses -ffast-math",
  async (t) => {
    const cwd = folderWith(t, await exportController(shipped("obstacles4"), { name: "puck", period: PERIOD }))();
    const run = (command, ...args) => execFileSync(command, args, { cwd, stdio: "pipe" }).toString();
    run("cc", "-std=c99", "-fno-stack-protector", "-c", "puck.c");
    const symbols = (...flags) =>
      run("nm", "-j", ...flags, "puck.o")
        .trim()
        .split("\n")
        .map((name) => name.replace(/^_/, ""));
    t.deepEqual(
      symbols("-u").filter((name) => !/^(mem(cpy|set)|(ceil|exp|floor|log|sin|sqrt)f)$/.test(name)),
      [],
    );
    t.deepEqual(symbols("-g", "--defined-only"), ["puck_cancel", "puck_control", "puck_fit"]);
    t.throws(() => run("cc", "-ffast-math", "-c", "puck.c"), { message: /without -ffast-math/ });
  },
);
