// How planning shares the event loop. The clock is a stub, so that nothing here depends on the machine's speed.
import test from "ava";
import { setImmediate as turn } from "node:timers/promises";
import { beginSlice, pace } from "../../runtime/core/numerics/pacing.js";

let now = 0;
performance.now = () => now;
test.beforeEach(() => turn());

/** Work of one piece, after the caller has been busy for `idle` ms. It says whether it had to wait. */
async function waits(idle, lasts = 1) {
  now += idle;
  beginSlice();
  const wait = pace();
  await wait;
  now += lasts;
  return wait !== undefined;
}

test.serial("short work never waits in a program whose event loop turns", async (t) => {
  for (let call = 0; call < 100; call++, await turn()) t.false(await waits(50));
});

test.serial("work that outlasts its slice waits", async (t) => {
  t.false(await waits(50, 2));
  const wait = pace();
  t.truthy(wait);
  await wait;
});

test.serial("calls that follow one another share a slice", async (t) => {
  const waited = [await waits(50)];
  while (waited.length < 6) waited.push(await waits(0));
  t.deepEqual(waited, [false, false, true, false, true, false]);
});

test.serial("a caller that awaits nothing else still gives the event loop turns", async (t) => {
  let [turned, calls] = [false, 0];
  setImmediate(() => (turned = true));
  for (; !turned && calls < 100; calls++) await waits(50);
  t.is(calls, 33);
});

test.serial("new work does not pass work that is waiting", async (t) => {
  const order = [];
  now += 50;
  const older = pace().then(() => order.push("older"));
  await waits(50);
  order.push("newer");
  await older;
  t.deepEqual(order, ["older", "newer"]);
});
