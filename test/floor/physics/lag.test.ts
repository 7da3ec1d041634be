// The runtime learns how far a base lags its commands, and is not misled by what merely looks like a lag.
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeBundle } from "../../../formats/codec.js";
import { seededRandom } from "../../../runtime/index.js";
import { Clock } from "../../../runtime/core/tick.js";
import { Command, Motion, Step } from "../../../runtime/floor/drives/motion.js";
import { driveOf } from "../../../runtime/floor/drives/table.js";
import { Timing } from "../../../runtime/floor/driving/timing.js";

const PERIOD = 0.05;

/** Speeds up for 3 s, and brakes for 3 s. `respond` gives the base's next velocities, from these and the command. */
function run(respond, { name = "cart", delay = 0, noise = 0, tick = PERIOD } = {}) {
  const drive = driveOf(decodeBundle(readFileSync(`examples/bundles/${name}.msgpack`)).robot);
  const [clock, step, motion, command] = [new Clock(PERIOD), new Step(PERIOD), new Motion(), new Command()];
  const timing = new Timing(drive, clock, delay);
  const [state, random] = [new Float64Array(drive.dimension), seededRandom(1)];
  let [velocity, brakingDistance, fastest, widest] = [[0, 0], 0, 0, 0];
  for (clock.now = 0; clock.now < 6; clock.now += tick) {
    const measured = velocity.map((entry) => entry + noise * random.normal());
    state.set(measured, drive.dimension - 2);
    clock.advance();
    timing.advance(step);
    drive.read(state, motion);
    timing.predict(motion, step, true);
    [command.first, command.second] = [9, 0];
    if (clock.now < 3) drive.limit(motion, command, step);
    else drive.brake(motion, command, step);
    timing.record(command);
    widest = Math.max(widest, Math.abs(command.first - velocity[0]));
    velocity = respond(velocity, [command.first, command.second]);
    fastest = Math.max(fastest, velocity[0]);
    if (clock.now >= 3) brakingDistance += velocity[0] * tick;
  }
  return { delay: timing.delay, brakingDistance, fastest, widest };
}

const firstOrder = (lag) => (velocity, command) =>
  velocity.map((entry, k) => entry + ((command[k] - entry) * PERIOD) / (PERIOD + lag));

function deadTime(lag) {
  const queue = Array(Math.round(lag / PERIOD)).fill([0, 0]);
  return (_velocity, command) => {
    queue.push(command);
    return queue.shift();
  };
}

for (const name of ["cart", "omni"]) {
  for (const [kind, baseWith] of Object.entries({ "a slow motor": firstOrder, "a dead time": deadTime })) {
    test(`${name} learns the lag of ${kind} from noisy odometry, and brakes at its limit`, (t) => {
      for (const lag of [0.05, 0.15, 0.3]) {
        const { delay, brakingDistance, fastest } = run(baseWith(lag), { name, noise: 0.01 });
        t.true(Math.abs(delay - lag) < 0.2 * lag, `${delay} for ${lag}`);
        // From 1.5 m/s at 1 m/s², and the way travelled in the lag. Built on the measurement, it would be 2 to 7 times that.
        t.true(fastest > 1.45 && brakingDistance < 1.05 * (1.125 + 1.5 * lag), `${brakingDistance} m for ${lag}`);
      }
    });
  }
}

test("a base with no lag is never asked for more than one period's acceleration, however often it is asked", (t) => {
  for (const tick of [PERIOD / 3, PERIOD, 2 * PERIOD]) {
    const share = Math.min(tick / PERIOD, 1);
    const ramp = (velocity, command) => velocity.map((entry, k) => entry + share * (command[k] - entry));
    const { delay, widest } = run(ramp, { tick });
    t.is(delay, 0);
    t.true(widest < PERIOD + 1e-9);
  }
});

test("a robot that is held does not wind its command up", (t) => {
  const { delay, widest } = run(() => [0, 0], { delay: 0.1, noise: 0.003 });
  t.true(delay < 0.15 && widest < 0.35, `${delay} s, ${widest} m/s`);
});

test("a given delay holds even if the odometry only repeats the commands", (t) => {
  t.is(run((_velocity, command) => command, { delay: 0.2 }).delay, 0.2);
});
