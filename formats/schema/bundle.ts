import type { Bundle, CurvePoint, TrainingRecord } from "../bundle.js";
import { anyNumber, Entry, integer, notNegative } from "./entry.js";
import { readEquation } from "./equation.js";
import { readTrained } from "./trained.js";

const stepCount = integer(0, Number.MAX_SAFE_INTEGER);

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

/**
 * A decoded payload, or a bundle built in memory, once every field and both ONNX models are known to be sound and to
 * agree in size. Keys that the format does not know are left out.
 */
export function checkedBundle(value: unknown): Bundle {
  const entry = new Entry(value);
  const name = entry.get("name").string();
  const equation = readEquation(entry.get("equation"));
  return {
    name,
    equation,
    ...readTrained(entry, equation),
    training: readTraining(entry.get("training")),
    metrics: entry.get("metrics").record((metric) => metric.number(anyNumber)),
  };
}
