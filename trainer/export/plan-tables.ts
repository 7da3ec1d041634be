// The numbers of c/plan.c, c/riccati.c and c/correction.c.
import type { Bundle, CorrectionSpec } from "../../formats/bundle.js";
import { readModel } from "../../formats/onnx/read.js";
import type { Sampling } from "../../runtime/operator/sampled/discretise.js";
import { HALF_TICK } from "../../runtime/operator/sampled/gain-schedule.js";
import { featureCount, layoutOf } from "../../runtime/operator/soft-min/row.js";
import { FADE_WIDTH } from "../../runtime/operator/soft-min/soft-min.js";
import { constant, defines, float } from "./c-text.js";
import type { Quadrature } from "./field.js";
import { columnsFrom, compileGraph } from "./graph.js";
import type { SpanTables } from "./spans.js";

/** The largest curvature of a goal, in unit coordinates. Its root costs the plan four of a float's seven digits. */
const SHARPEST_GOAL = 1e9;
/** In half-widths from the domain's centre. */
const FARTHEST_GOAL = 100;
/** Forgives the rounding of a descriptor that lies on a bound of the trained range. */
const RANGE_SLACK = 2e-6;

export function quadraticTables({ problem }: Sampling, tables: SpanTables): string[] {
  return [
    defines({
      TICKS: tables.ticks,
      STRIDE: tables.stride,
      RADIX: tables.radix,
      HALF_TICK: float(HALF_TICK),
      COST_UNIT: float(problem.costUnit),
      SHARPEST_GOAL: float(SHARPEST_GOAL),
      FARTHEST_GOAL: float(FARTHEST_GOAL),
    }),
    constant("float domain_centre[D]", problem.centre),
    constant("float half_width[D]", problem.halfWidth),
    constant("float held_gain[M][M + D + 1]", tables.control),
    constant("struct span one_tick", tables.tick),
    constant("struct span spans[][RADIX - 1]", tables.spans),
  ];
}

function featureTables({ features }: CorrectionSpec): string[] {
  const layers = features.map(({ activation, weights, bias }, l) => {
    const sizes = [weights.length / bias.length, bias.length, Number(activation === "sin")];
    return `  { weights_${l}, bias_${l}, ${sizes.join(", ")} },\n`;
  });
  return [
    ...features.flatMap(({ weights, bias }, l) => [
      constant(`float weights_${l}[]`, weights),
      constant(`float bias_${l}[]`, bias),
    ]),
    `static const struct layer layers[LAYERS] = {\n${layers.join("")}};`,
  ];
}

export function correctionTables({ field, range }: Bundle, spec: CorrectionSpec, rule: Quadrature): string[] {
  const d = spec.reference.length;
  const { descriptor, clock, z, width } = layoutOf(d, spec);
  const edge = (side: readonly number[], slack: number): number[] =>
    side.slice(descriptor, clock).map((entry) => entry + slack);
  return [
    defines({
      DESCRIPTOR_SIZE: clock - descriptor,
      CLOCK: clock,
      Z: width - z,
      SAMPLES: rule.times.length,
      WARP: float(rule.warp),
      BRANCHES: spec.branches,
      FEATURES: featureCount(spec),
      LAYERS: spec.features.length,
      NEURONS: spec.features.reduce((total, { bias }) => total + bias.length, d),
      FADE_WIDTH: float(FADE_WIDTH),
    }),
    constant("float reference[D]", spec.reference),
    constant("float trained_low[DESCRIPTOR_SIZE]", edge(range.low, -RANGE_SLACK)),
    constant("float trained_high[DESCRIPTOR_SIZE]", edge(range.high, RANGE_SLACK)),
    constant("float sample_times[SAMPLES]", rule.times),
    constant("float sample_weights[SAMPLES * SAMPLES]", rule.weights.flat()),
    ...featureTables(spec),
    compileGraph("field", columnsFrom(readModel(field.onnx), z)),
  ];
}
