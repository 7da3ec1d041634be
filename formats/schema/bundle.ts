import type { Bundle, CurvePoint, Model, TrainingRecord } from "../bundle.js";
import { type AnyBundle, NO_MODEL } from "../kinds.js";
import { anyNumber, integerIn, notNegative } from "../rules.js";
import { armEquation, readArm } from "./arm.js";
import { Entry } from "./entry.js";
import { readEquation } from "./equation.js";
import { readRobotParts } from "./robot.js";
import { readTrained } from "./trained.js";

const stepCount = integerIn(0, Number.MAX_SAFE_INTEGER);

function readSetting(entry: Entry): number | string | boolean {
  const { value } = entry;
  if (typeof value === "number" || typeof value === "string" || typeof value === "boolean") return value;
  return entry.refuse("a number, a string or a boolean");
}

const readCurvePoint = (entry: Entry): CurvePoint => ({
  step: entry.get("step").number(stepCount),
  loss: entry.get("loss").number(anyNumber),
  error: entry.get("error").number(anyNumber),
});

const readTraining = (entry: Entry): TrainingRecord => ({
  settings: entry.get("settings").record(readSetting),
  backend: entry.get("backend").string(),
  steps: entry.get("steps").number(stepCount),
  seconds: entry.get("seconds").number(notNegative),
  cpuSeconds: entry.get("cpuSeconds").number(notNegative),
  curve: entry.get("curve").list().map(readCurvePoint),
});

function readOperatorParts(bundle: Entry): Pick<Bundle, "equation" | keyof Model> {
  const equation = readEquation(bundle.get("equation"));
  return { equation, ...readTrained(bundle, equation) };
}

/** An arm of version 2 keeps its operator, so that the file can be written again whole. */
function readParts(bundle: Entry): object {
  const has = (key: string): boolean => bundle.get(key).value !== undefined;
  if (has("robot")) return readRobotParts(bundle);
  if (!has("arm")) return readOperatorParts(bundle);
  const arm = readArm(bundle.get("arm"));
  const isLearned = has("field") && bundle.get("field").get("kind").value !== NO_MODEL.field.kind;
  return { ...(isLearned ? readOperatorParts(bundle) : { equation: armEquation(arm), ...NO_MODEL }), arm };
}

/**
 * A decoded payload, or a bundle built in memory, once every field and both ONNX models are known to be sound and to
 * agree in size. Keys that the format does not know are left out.
 */
export function checkedBundle<Kind extends AnyBundle = Bundle>(value: unknown): Kind {
  const entry = new Entry(value);
  return {
    name: entry.get("name").string(),
    ...readParts(entry),
    training: readTraining(entry.get("training")),
    metrics: entry.get("metrics").record((metric) => metric.number(anyNumber)),
  } as Kind;
}
