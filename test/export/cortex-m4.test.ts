// Instructions on an emulator are counted, not timed, so they are the same on every run.
import { BUDGET, measureFlights } from "../../bench/export/flights.js";
import { testWith } from "./tools.js";

const TRIPS = 3;

testWith(["arm-none-eabi-gcc", "qemu-system-arm"], "quad12 flies on a Cortex-M4F, within its budget", async (t) => {
  const { one, three, ...memory } = await measureFlights(TRIPS, 1);
  for (const [name, flights] of Object.entries({ one, three })) {
    const figures = { ...memory, ...flights };
    t.log(name, JSON.stringify(figures));
    t.like(figures, { arrivals: TRIPS, touches: 0 });
    // The lower bound would catch a counter that does not count.
    const outside = Object.entries(BUDGET).filter(
      ([key, most]) => !(figures[key] > most / 100 && figures[key] <= most),
    );
    t.deepEqual(outside, []);
  }
});
