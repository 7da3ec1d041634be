import test from "ava";
import { seal, unseal } from "../../formats/container.js";
import { decodeBundle, encodeBundle, limits } from "../../formats/index.js";
import { samples } from "./samples.js";

const payloadOf = (bundle) => unseal("bundle", 1, encodeBundle(bundle)).payload;

/** The bundle's file, with one field replaced after the encoder's checks. */
function fileWith(bundle, path, value) {
  const payload = payloadOf(bundle);
  const keys = path.match(/\w+/g);
  keys.slice(0, -1).reduce((parent, key) => parent[key], payload)[keys.at(-1)] = value;
  return seal("bundle", 1, payload);
}

function* pathsIn(value, path = "") {
  if (path) yield path;
  if (typeof value !== "object" || value instanceof Uint8Array) return;
  for (const [key, child] of Object.entries(value)) {
    yield* pathsIn(child, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
  }
}

for (const [name, bundle] of Object.entries(samples)) {
  test(`${name}: comes back whole, and encodes to the same bytes again`, (t) => {
    const bytes = encodeBundle(bundle);
    t.deepEqual(decodeBundle(bytes), bundle);
    t.deepEqual(encodeBundle(decodeBundle(bytes)), bytes);
  });

  test(`${name}: a nil in the place of any field is refused by name`, (t) => {
    for (const path of pathsIn(payloadOf(bundle))) {
      const message = (text) => text.startsWith(`The bundle's ${path} must be`) && text.endsWith("but is null");
      t.throws(() => decodeBundle(fileWith(bundle, path, null)), { code: "bad-bundle", message }, path);
    }
  });
}

const floats = (...values) => new Uint8Array(Float32Array.from(values).buffer);

for (const [sample, path, value, message] of [
  ["exact", "name", undefined, /name must be a string, but is missing/],
  ["exact", "equation.kind", "toString", /one of control, evolution/],
  ["exact", "equation.horizon", NaN, /horizon must be a positive finite number, but is NaN/],
  ["exact", "equation.epsilon", 0, /epsilon must be a positive finite number/],
  ["exact", "equation.positions", 3, /from 1 to 2/],
  ["exact", "equation.domain.low", [], /an entry for each axis/],
  ["exact", "equation.domain.high[0]", -3, /above -3/],
  ["exact", "equation.domain.high[1]", Infinity, /finite/],
  ["exact", "equation.A[1]", [0], /A\[1\] must be a list of 2, but is a list of 1/],
  ["exact", "equation.B", [[1], [1]], /R must be a list of 1/],
  ["exact", "equation.R[0][1]", 0, /R must be symmetric/],
  ["exact", "equation.R[1][1]", 0.5, /R must be positive definite/],
  ["exact", "equation.obstacles[0].centre", [1], /centre must be a list of 2/],
  ["exact", "equation.obstacles[3].shape", [3, 3], /values must be 9 float32 values/],
  ["exact", "equation.obstacles[3].values", floats(0, 0, NaN, 0, 0, 0), /must be finite, but is NaN at 2/],
  ["exact", "range.low", [0], /range.low must be a list of 7/],
  ["exact", "range.low[2]", NaN, /range.low\[2\]/],
  ["exact", "range.low[2]", 1, /range.high\[2\] must be at least 1/],
  ["exact", "ansatz", samples.periodic.ansatz, /ansatz for an equation of kind "control"/],
  ["exact", "training.steps", 1.5, /steps must be an integer/],
  [
    "corrected",
    "ansatz.correction.branches",
    3,
    /field.onnx must be a model from 25 columns to 25, but is one from 21/,
  ],
  ["corrected", "ansatz.correction.features", [], /one or more layers/],
  ["corrected", "ansatz.correction.features[0].bias", floats(1, 2), /features\[0\].weights must be 4 float32/],
  ["corrected", "ansatz.correction.features[0].bias", new Uint8Array(5), /but is 5 bytes/],
  ["gaussians", "ansatz.terms", 4, /from 20 columns to 20/],
  ["periodic", "equation.rate", samples.exact.field.onnx, /rate must be a model from 7 columns to 1/],
]) {
  test(`${sample}: a wrong ${path} says ${message.source}`, (t) => {
    t.throws(() => decodeBundle(fileWith(samples[sample], path, value)), { code: "bad-bundle", message });
  });
}

test("a damaged model is named", (t) => {
  const file = fileWith(samples.exact, "field.onnx", samples.exact.field.onnx.subarray(0, 30));
  t.throws(() => decodeBundle(file), { code: "bad-model", message: /field\.onnx/ });
});

test("sizes past the limits are refused", (t) => {
  const wide = fileWith(samples.exact, "equation.domain.low", Array(limits.dimension + 1).fill(0));
  t.throws(() => decodeBundle(wide), { code: "over-limit", message: /domain.low/ });
  const fine = fileWith(samples.exact, "equation.obstacles[3].shape", [2 ** 20, 2 ** 20]);
  t.throws(() => decodeBundle(fine), { code: "over-limit", message: /obstacles\[3\]/ });
});

test("keys that a later writer may add are passed over", (t) => {
  t.deepEqual(decodeBundle(fileWith(samples.exact, "equation.comment", "new")), samples.exact);
});

test("the encoder refuses what the decoder would", (t) => {
  t.throws(() => encodeBundle({ ...samples.exact, metrics: { gap: "2 %" } }), {
    code: "bad-bundle",
    message: /metrics.gap/,
  });
});
