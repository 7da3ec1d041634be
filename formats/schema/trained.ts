import type { AnsatzKind, AnsatzSpec, Box, CorrectionSpec, Equation, Layer, Model } from "../bundle.js";
import { limits } from "../limits.js";
import { integerIn, positiveFinite } from "../rules.js";
import type { Entry } from "./entry.js";
import { notBelow } from "./equation.js";

const count = integerIn(1, limits.tensorSize);
const activations: Record<Layer["activation"], true> = { sin: true, tanh: true };

function readCorrection(entry: Entry, d: number): CorrectionSpec {
  const layers = entry.get("features").list();
  if (layers.length === 0) entry.get("features").refuse("one or more layers");
  let inputs = d;
  const features = layers.map((layer): Layer => {
    const bias = layer.get("bias").floats();
    const weights = layer.get("weights").floats(inputs * bias.length);
    inputs = bias.length;
    return { activation: layer.get("activation").choice(activations), weights, bias };
  });
  return {
    branches: entry.get("branches").number(count),
    features,
    reference: entry.get("reference").numbers(d, positiveFinite),
  };
}

interface Family {
  /** The kind of equation that the ansatz serves. */
  readonly equation: Equation["kind"];
  /** The ansatz in d dimensions, and the length of one row of its θ. */
  read(entry: Entry, d: number): { readonly ansatz: AnsatzSpec; readonly width: number };
}

const families: Record<AnsatzKind, Family> = {
  "soft-min": {
    equation: "control",
    read(entry, d) {
      const quadratic = d * d + d + 1;
      if (entry.get("correction").value === undefined) return { ansatz: { kind: "soft-min" }, width: quadratic };
      const correction = readCorrection(entry.get("correction"), d);
      const features = correction.features[correction.features.length - 1].bias.length;
      const width = quadratic + (d * (d + 3)) / 2 + 1 + correction.branches * (features + 1);
      return { ansatz: { kind: "soft-min", correction }, width };
    },
  },
  gaussians: {
    equation: "control",
    read(entry, d) {
      const terms = entry.get("terms").number(count);
      return { ansatz: { kind: "gaussians", terms }, width: terms * (2 * d + 1) };
    },
  },
  periodic: {
    equation: "evolution",
    read(entry, d) {
      const terms = entry.get("terms").number(count);
      return { ansatz: { kind: "periodic", terms }, width: d + terms * (2 * d + 2) };
    },
  },
};

function readRange(entry: Entry, width: number): Box {
  const low = entry.get("low").numbers(width, notBelow(-Infinity));
  const bounds = entry.get("high").list(width);
  return { low, high: bounds.map((bound, k) => bound.number(notBelow(low[k]))) };
}

/** The ansatz, field and range of a bundle, which must suit its equation and each other. */
export function readTrained(bundle: Entry, equation: Equation): Model {
  const kind = bundle.get("ansatz").get("kind");
  const family = families[kind.choice(families)];
  if (family.equation !== equation.kind) kind.refuse(`an ansatz for an equation of kind "${equation.kind}"`);
  const { ansatz, width } = family.read(bundle.get("ansatz"), equation.domain.low.length);
  const field = bundle.get("field");
  return {
    ansatz,
    field: { kind: field.get("kind").string(), onnx: field.get("onnx").model(width, width) },
    range: readRange(bundle.get("range"), width),
  };
}
