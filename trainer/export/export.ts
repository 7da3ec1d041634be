// A linear system's bundle as C99: the fixed sources in c/, under the controller's name, and one file of tables.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Bundle, ControlEquation, SoftMinSpec } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { type AnyBundle, kindOf } from "../../formats/kinds.js";
import { show } from "../../formats/rules.js";
import { buildTables } from "../../runtime/operator/constrained/tables/build.js";
import type { Tables } from "../../runtime/operator/constrained/tables/tables.js";
import { controlScale, unitProblem } from "../../runtime/operator/linear/unit-problem.js";
import { Sampler } from "../../runtime/operator/sampled/sampler.js";
import { layoutOf } from "../../runtime/operator/soft-min/row.js";
import { packageRoot } from "../core/files/package-root.js";
import { defines, float, refuseExport } from "./c-text.js";
import { checkField, chooseQuadrature } from "./field.js";
import { filterTables } from "./filter-tables.js";
import { correctionTables, quadraticTables } from "./plan-tables.js";
import { spanTables } from "./spans.js";

export interface ExportOptions {
  /** Begins the name of every file, type and function. */
  readonly name: string;
  /** Seconds between ticks. */
  readonly period: number;
  /** The most goals in one plan. Each takes RAM. */
  readonly goals?: number;
}

export const GOALS = { usual: 3, most: 64 } as const;

/** A header with one of these names would hide the C library's. */
const STANDARD_HEADERS =
  /^(assert|complex|ctype|errno|features|fenv|float|inttypes|iso646|limits|locale|math|setjmp|signal|std(arg|bool|def|int|io|lib)|strings?|tgmath|time|wchar|wctype)$/i;

function checkOptions({ name, goals = GOALS.usual }: ExportOptions): void {
  const refuse = (message: string): never => {
    throw new ThetaflowError("bad-option", message);
  };
  if (!/^[a-z][a-z\d_]{0,39}$/i.test(name)) {
    refuse(`the name must be a letter and then up to 39 letters, digits or underscores, not ${show(name)}`);
  }
  if (STANDARD_HEADERS.test(name)) refuse(`the name ${show(name)} is that of a header of the C library`);
  if (!(Number.isInteger(goals) && goals >= 1 && goals <= GOALS.most)) {
    refuse(`goals must be a whole number from 1 to ${GOALS.most}, not ${show(goals)}`);
  }
}

function linearSystemOf(given: AnyBundle): Bundle & { equation: ControlEquation; ansatz: SoftMinSpec } {
  const kind = kindOf(given);
  if (kind !== "operator") {
    refuseExport(
      `it is for ${kind === "arm" ? "an arm" : "a wheeled robot"}, and only a linear system has a C runtime`,
    );
  }
  const bundle = given as Bundle;
  const { equation, ansatz } = bundle;
  if (equation.kind !== "control") refuseExport("it solves an initial value problem, which has no control");
  if (ansatz.kind !== "soft-min") {
    refuseExport(`its ansatz is "${ansatz.kind}", which needs a numerical fit for each goal: train it with "soft-min"`);
  }
  return { ...bundle, equation, ansatz };
}

/** Even with no constraints, the chip needs the filter's way to stop. */
function filterOf(equation: ControlEquation, { period, travel }: Sampler): Tables {
  try {
    return buildTables(equation, period, travel);
  } catch (error) {
    if (!(error instanceof ThetaflowError)) throw error;
    return refuseExport(error.message);
  }
}

/** A fixed source, with the .c files that it includes written out in their places. */
async function sourceOf(file: string): Promise<string> {
  const text = await readFile(join(packageRoot, "trainer", "export", "c", file), "utf8");
  const pieces = text.replaceAll("\r\n", "\n").split(/^#include "(\w+\.c)"\n/m);
  return (await Promise.all(pieces.map((piece, n) => (n % 2 ? sourceOf(piece) : piece)))).join("");
}

/** The texts of the files, by their names. */
export async function exportController(given: AnyBundle, options: ExportOptions): Promise<Record<string, string>> {
  const bundle = linearSystemOf(given);
  checkOptions(options);
  const [{ name, period, goals = GOALS.usual }, { equation }, { correction }] = [options, bundle, bundle.ansatz];
  const filter = filterOf(equation, new Sampler(bundle, period));
  const sampling = {
    problem: unitProblem(equation),
    tick: period / equation.horizon,
    controlScale: controlScale(equation),
  };
  const spans = spanTables(sampling);
  await checkField(bundle, equation, correction);
  const rule = correction && (await chooseQuadrature(bundle, correction));
  const { z, width } = layoutOf(filter.dimension, correction);

  const sizes = defines({
    THETAFLOW_STATES: filter.dimension,
    THETAFLOW_CONTROLS: filter.controls,
    THETAFLOW_MOST_GOALS: goals,
    THETAFLOW_PERIOD: float(period),
    THETAFLOW_HORIZON: float(equation.horizon),
    THETAFLOW_CHECKPOINTS: spans.checkpoints,
    THETAFLOW_FIELD_NUMBERS: rule ? rule.times.length * (width - z) : 1,
  });
  const tables = [
    "/* The numbers and networks of one bundle at one period, written by `thetaflow export`. Only its .c includes this. */",
    defines({ LEARNED: Number(rule !== undefined) }),
    ...quadraticTables(sampling, spans),
    ...filterTables(equation, filter),
    ...(rule ? correctionTables(bundle, correction, rule) : []),
  ];
  const named = (text: string): string =>
    text.replace(/\bthetaflow(?=[_.])|\bTHETAFLOW(?=_)/g, (word) => (word === "thetaflow" ? name : name.toUpperCase()));
  return {
    [`${name}.h`]: named((await sourceOf("controller.h")).replace('#include "sizes.h"', sizes)),
    [`${name}.c`]: named(await sourceOf("controller.c")),
    [`${name}_tables.h`]: `${tables.join("\n\n")}\n`,
  };
}
