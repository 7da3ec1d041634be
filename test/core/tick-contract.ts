// One suite for every controller that has a filter. Each part calls it from its own tick-contract.test.ts.
import test from "ava";
import fc from "fast-check";

/** A robot, its limits and its world, written apart from the runtime: it must share no code with what it checks. */
export interface Plant {
  readonly state: ArrayLike<number>;
  /** Follows the command for so many seconds. */
  obey(command: number[], seconds: number): void;
  isAtRest(): boolean;
  isAt(goal: number): boolean;
  /** What has gone wrong so far: a touch, or commands that changed too fast. */
  readonly faults: string[];
}

export interface Subject {
  readonly name: string;
  readonly period: number;
  /** A runtime that lacks only a goal. */
  load(): Promise<any>; // eslint-disable-line @typescript-eslint/no-explicit-any -- any of the three runtimes
  /** A robot at rest. */
  plant(): Plant;
  /** Two or more costs, each over a second away from the start and from the others. */
  readonly goals: readonly ((x: Float64Array) => number)[];
  /** Enough time for any trip, and to stop from any speed. */
  readonly seconds: { readonly trip: number; readonly stop: number };
  keepsAbsoluteLimits(command: number[]): boolean;
  /** The longest tick, in periods, that the controller's guarantee allows. */
  readonly latest?: number;
}

/** A control loop on one clock, which begins far from zero. */
async function loopOf(subject: Subject) {
  const [runtime, plant] = [await subject.load(), subject.plant()];
  const loop = {
    runtime,
    plant,
    time: 1000,
    commands: [] as number[][],
    says: () => runtime.progress(plant.state),
    fit: (goal: number) => runtime.fit(subject.goals[goal]),
    tick(reading = plant.state, periods = 1) {
      const command = [...runtime.control(reading, loop.time)];
      loop.commands.push(command);
      plant.obey(command, periods * subject.period);
      loop.time += periods * subject.period;
    },
    run(seconds: number, until = () => false) {
      for (let tick = 0; tick * subject.period < seconds && !until(); tick++) loop.tick();
    },
    finish: () => loop.run(subject.seconds.trip, () => loop.says() === "arrived"),
    excesses: () => loop.commands.filter((command) => !subject.keepsAbsoluteLimits(command)),
  };
  return loop;
}

export function tickContract(subject: Subject) {
  const { name, seconds, goals, latest = 1 } = subject;
  const runs = { seed: 1, numRuns: 8 };
  const assertSound = (t, loop) => t.deepEqual([...loop.plant.faults, ...loop.excesses()].slice(0, 3), []);
  const assertArrives = (t, loop, goal) => {
    loop.finish();
    t.is(loop.says(), "arrived");
    t.true(loop.plant.isAt(goal));
  };

  test(`${name}: a goal is reached, and then held`, async (t) => {
    const loop = await loopOf(subject);
    t.is(loop.says(), "idle");
    await loop.fit(0);
    t.is(loop.says(), "moving");
    assertArrives(t, loop, 0);
    loop.run(seconds.stop);
    t.true(loop.plant.isAtRest() && loop.plant.isAt(0));
    assertSound(t, loop);
  });

  for (const [what, word, stop, resume] of [
    ["cancel", "idle", (loop) => loop.runtime.cancel(), (loop) => loop.fit(0)],
    ["a pause", "paused", (loop) => loop.runtime.setLimits({ speed: 0 }), (loop) => loop.runtime.setLimits({})],
  ] as const) {
    test(`${name}: after ${what} it comes to rest within its limits, says "${word}", and can go on`, async (t) => {
      const loop = await loopOf(subject);
      await loop.fit(0);
      loop.run(0.4);
      t.false(loop.plant.isAtRest());
      stop(loop);
      t.is(loop.says(), word);
      loop.run(seconds.stop);
      t.is(loop.says(), word);
      t.true(loop.plant.isAtRest() && !loop.plant.isAt(0));
      await resume(loop);
      assertArrives(t, loop, 0);
      assertSound(t, loop);
    });
  }

  test(`${name}: cancel aborts a fit in progress, and of two fits the later wins`, async (t) => {
    const loop = await loopOf(subject);
    const cancelled = loop.fit(0);
    loop.runtime.cancel();
    t.like(await cancelled, { status: "aborted", adopted: false });
    t.is(loop.says(), "idle");
    const [first, second] = await Promise.all([loop.fit(0), loop.fit(1)]);
    t.deepEqual([first.status, second.adopted], ["superseded", true]);
    assertArrives(t, loop, 1);
  });

  test(`${name}: queries and a fork's ticks change no command`, async (t) => {
    const [quiet, asked] = [await loopOf(subject), await loopOf(subject)];
    const fork = asked.runtime.fork();
    await Promise.all([quiet.fit(0), asked.fit(0), fork.fit(goals[1])]);
    for (let tick = 0; tick < 40; tick++) {
      quiet.tick();
      asked.tick();
      asked.says();
      fork.control(subject.plant().state, tick);
      if (tick % 16 === 15) asked.runtime.path(asked.plant.state, asked.time);
    }
    t.deepEqual(asked.commands, quiet.commands);
  });

  test(`${name}: a reading that is not finite is refused, and changes no later command`, async (t) => {
    const [clean, spoiled] = [await loopOf(subject), await loopOf(subject)];
    await Promise.all([clean.fit(0), spoiled.fit(0)]);
    for (let tick = 0; tick < 20; tick++) {
      const reading = Array.from(spoiled.plant.state).with(-1, NaN);
      t.throws(() => spoiled.runtime.control(reading, spoiled.time), { code: "bad-input" });
      t.throws(() => spoiled.runtime.control(spoiled.plant.state, NaN), { code: "bad-input" });
      clean.tick();
      spoiled.tick();
    }
    t.deepEqual(spoiled.commands, clean.commands);
  });

  test(`${name}: wild readings never take a command past the absolute limits, and it still arrives`, async (t) => {
    const size = fc.constantFrom(8, -20, 1e3, -1e9, 1e300);
    const spike = fc.record({
      after: fc.double({ min: 0.1, max: 0.5, noNaN: true }),
      axis: fc.nat(),
      size,
      paused: fc.boolean(),
    });
    const property = fc.asyncProperty(fc.array(spike, { minLength: 1, maxLength: 4 }), async (spikes) => {
      const loop = await loopOf(subject);
      await loop.fit(0);
      for (const { after, axis, size, paused } of spikes) {
        loop.runtime.setLimits(paused ? { speed: 0 } : {});
        loop.run(after);
        const reading = Array.from(loop.plant.state);
        loop.tick(reading.with(axis % reading.length, size));
      }
      loop.runtime.setLimits({});
      loop.finish();
      return loop.excesses().length === 0 && loop.plant.faults.length === 0 && loop.plant.isAt(0);
    });
    await t.notThrowsAsync(fc.assert(property, runs));
  });

  test(`${name}: it arrives within its limits on a clock that is uneven, stands still or jumps`, async (t) => {
    const step = fc.record({
      periods: fc.double({ min: 1, max: latest, noNaN: true }),
      jump: fc.constantFrom(0, 0, 0, 0, -subject.period, 0.3 * subject.period, -500, 1e6),
    });
    const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 200 }), async (steps) => {
      const loop = await loopOf(subject);
      await loop.fit(0);
      for (const { periods, jump } of steps) {
        loop.tick(loop.plant.state, periods);
        loop.time += jump;
      }
      loop.finish();
      return loop.excesses().length === 0 && loop.plant.faults.length === 0 && loop.plant.isAt(0);
    });
    await t.notThrowsAsync(fc.assert(property, runs));
  });

  test(`${name}: any order of calls keeps the limits, and progress follows them`, async (t) => {
    const call = fc.oneof(fc.nat(goals.length - 1), fc.constantFrom("cancel", "pause", "resume"));
    const calls = fc.array(fc.tuple(call, fc.double({ min: 0, max: 0.8, noNaN: true })), {
      minLength: 4,
      maxLength: 10,
    });
    const property = fc.asyncProperty(calls, async (events) => {
      const loop = await loopOf(subject);
      let [hasGoal, paused] = [true, false];
      await loop.fit(0);
      for (const [event, wait] of events) {
        if (typeof event === "number") await loop.fit(event);
        else if (event === "cancel") loop.runtime.cancel();
        else {
          paused = event === "pause";
          loop.runtime.setLimits(paused ? { speed: 0 } : {});
        }
        hasGoal = typeof event === "number" || (hasGoal && event !== "cancel");
        loop.run(wait);
        if (!(hasGoal ? ["arrived", paused ? "paused" : "moving"] : ["idle"]).includes(loop.says())) return false;
      }
      loop.runtime.setLimits({});
      await loop.fit(1);
      loop.finish();
      return loop.excesses().length === 0 && loop.plant.faults.length === 0 && loop.plant.isAt(1);
    });
    await t.notThrowsAsync(fc.assert(property, runs));
  });
}
