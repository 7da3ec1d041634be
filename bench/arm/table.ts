// A Markdown table with one row for each set of moves.
import { type ArmFigures, figuresOf, type MeasuredMove } from "../../trainer/arm/evaluation/moves.js";

const columns: Record<string, (figures: ArmFigures, moves: readonly MeasuredMove[]) => string> = {
  Solved: ({ solved, moves }) => `${solved} of ${moves}`,
  "Median plan, ms": ({ planningMs }) => planningMs.toPrecision(2),
  "95th percentile, ms"(_, moves) {
    const times = moves.map(({ planningMs }) => planningMs).sort((a, b) => a - b);
    return times[Math.floor(0.95 * times.length)].toFixed(1);
  },
  "Path, rad": ({ length }) => length.toFixed(2),
  "Duration, s": ({ seconds }) => seconds.toFixed(2),
  Touches: ({ touched }) => String(touched),
};

const print = (cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

export function printHeading(labels: readonly string[]): void {
  const headings = [...labels, ...Object.keys(columns)];
  print(headings);
  print(headings.map(() => "-"));
}

export const printRow = (labels: readonly string[], moves: readonly MeasuredMove[]): void =>
  print([...labels, ...Object.values(columns).map((show) => show(figuresOf(moves), moves))]);
