// `quad12`, exported and flown in closed loop: the controller on an emulated Cortex-M4F, and the rigid body out here.
import { readFileSync } from "node:fs";
import type { Bundle, ControlEquation } from "../../formats/bundle.js";
import { decodeBundle } from "../../formats/codec.js";
import { hoverAt, PERIOD, RigidBody } from "../operator/quadrotor/airframe.js";
import { CURVATURE, drawTrips, fly } from "../operator/quadrotor/trips.js";
import { Chip, cortexM4 } from "./chip.js";

/** Ticks and fits are in instructions. A tick is "planned" until the horizon, and only those count in the median. */
export interface Figures {
  readonly arrivals: number;
  readonly touches: number;
  readonly worstFit: number;
  readonly medianTick: number;
  readonly worstTick: number;
}

export interface Measured {
  readonly flash: number;
  /** Static memory, and the deepest stack of all the flights. */
  readonly ram: number;
  readonly stack: number;
  /** For one goal, and for the best of three. */
  readonly one: Figures;
  readonly three: Figures;
}

/** What would fit a Crazyflie: bytes, and instructions. */
export const BUDGET = { flash: 400e3, ram: 64e3, worstFit: 30e6, medianTick: 250e3, worstTick: 600e3 } as const;

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b));

function flyAll(chip: Chip, equation: ControlEquation, { trips, goals, seed }: Record<string, number>): Figures {
  const [drawn, body] = [drawTrips(equation, trips * goals, seed), new RigidBody()];
  const [fits, planned, later] = [[], [], []] as number[][];
  let [arrivals, touches] = [0, 0];
  for (let n = 0; n < drawn.length; n += goals) {
    const pads = drawn.slice(n, n + goals).map(({ goal }) => hoverAt(goal));
    const { status, instructions } = chip.fit(pads.map((point) => ({ point, curvature: CURVATURE })));
    if (status !== "ok") throw new Error(`A fit ended as ${status}`);
    fits.push(instructions);
    const { clearance } = fly(equation, body, drawn[n], (x, t) => {
      const reply = chip.control(x, t);
      (t < equation.horizon ? planned : later).push(reply.instructions);
      return reply.u;
    });
    touches += Number(clearance < 0);
    arrivals += Number(pads.some((pad) => Math.hypot(...pad.map((entry, k) => entry - body.state[k])) < 0.05));
  }
  const medianTick = planned.toSorted((a, b) => a - b)[planned.length >> 1];
  return { arrivals, touches, worstFit: largest(fits), medianTick, worstTick: largest([...planned, ...later]) };
}

export async function measureFlights(trips: number, seed: number): Promise<Measured> {
  const bundle: Bundle = decodeBundle(readFileSync(new URL("../../examples/bundles/quad12.msgpack", import.meta.url)));
  const chip = await Chip.start(bundle, PERIOD, cortexM4);
  try {
    const [one, three] = [1, 3].map((goals) =>
      flyAll(chip, bundle.equation as ControlEquation, { trips, goals, seed }),
    );
    const [{ flash, ram }, { stack }] = [chip.sizes(), chip.cancel()];
    return { flash, ram: ram + stack, stack, one, three };
  } finally {
    await chip.stop();
  }
}
