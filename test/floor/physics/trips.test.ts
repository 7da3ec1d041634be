// A few of the benchmark's trips: the cart, as a body in MuJoCo, through doors and clutter.
import test from "ava";
import { builds } from "../../../bench/floor/physics/scene.js";
import { drawSuite, driveSuite } from "../../../bench/floor/physics/trips.js";

const suite = await drawSuite(4, 2, 7);

for (const [base, delay] of [
  ["ordinary", undefined],
  ["ordinary", 0.1],
  ["quick", 0.3],
]) {
  test.serial(`the ${base} base arrives untouched, and in good time, with a delay of ${delay}`, async (t) => {
    const outcomes = await driveSuite(suite, builds[base], delay);
    t.is(outcomes.length, 8);
    t.deepEqual(
      outcomes.filter(({ arrived, touched, slowness }) => !arrived || touched || slowness > 2),
      [],
    );
  });
}
