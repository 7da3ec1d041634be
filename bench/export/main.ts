// What the exported `quad12` takes on a Cortex-M4F.
//
//     npm run bench:export -- [trips = 30] [seed = 1]
import { figure, section, size, table, whole } from "../operator/speed/markdown.js";
import { BUDGET, type Figures, measureFlights } from "./flights.js";

const [trips = 30, seed = 1] = process.argv.slice(2).map(Number);
if (!(Number.isInteger(trips) && trips > 0 && Number.isInteger(seed))) throw new Error("Give a count and a seed");
const { flash, ram, stack, one, three } = await measureFlights(trips, seed);

const row = (title: string, key: keyof Figures, budget?: number): string[] => [
  title,
  ...[one[key], three[key], budget].map((value) => (value === undefined ? "" : whole(value))),
];

console.log(
  section(
    "quad12 on a Cortex-M4F",
    `Flash is ${size(flash)}, of ${size(BUDGET.flash)}. RAM is ${size(ram)}, of ${size(BUDGET.ram)}; ${size(stack)} is stack.`,
    "These are instructions counted by QEMU, and not cycles on a chip. The median is over the ticks before the horizon.",
    table(
      [`${figure(trips)} flights`, "One goal", "Best of three", "Budget"],
      [
        row("Ended at rest at a goal", "arrivals"),
        row("Touched an obstacle", "touches"),
        row("Worst fit", "worstFit", BUDGET.worstFit),
        row("Median tick", "medianTick", BUDGET.medianTick),
        row("Worst tick", "worstTick", BUDGET.worstTick),
      ],
    ),
  ),
);
