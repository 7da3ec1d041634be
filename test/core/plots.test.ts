import test from "ava";
import fc from "fast-check";
import { lineChart, scatterChart } from "../../trainer/core/plots/chart.js";
import { mapChart } from "../../trainer/core/plots/map.js";
import { formatNumber, scaleOf } from "../../trainer/core/plots/scale.js";

const ticks = (axis) => scaleOf({ label: "", ...axis }, []).ticks.map((tick) => formatNumber(tick));

test("ticks are round numbers", (t) => {
  t.deepEqual(ticks({ low: -0.1, high: 0.3 }), ["-0.1", "0", "0.1", "0.2", "0.3"]);
  t.deepEqual(ticks({ low: 1e-4, high: 1, log: true }), ["1e-4", "0.001", "0.01", "0.1", "1"]);
  t.deepEqual(ticks({ low: 2, high: 60, log: true }), ["2", "5", "10", "20", "50"]);
});

test("a point lands where its axes say", (t) => {
  const [x, y] = [
    { label: "", low: 0, high: 4 },
    { label: "", low: 1, high: 100, log: true },
  ];
  // The area inside the axes is 400 by 200.
  const svg = scatterChart({
    title: "",
    x,
    y,
    width: 488,
    height: 280,
    series: [{ name: "", points: [{ x: 1, y: 10 }] }],
  });
  t.regex(svg, /<circle cx="100" cy="100"/);
});

test("any data gives finite coordinates", (t) => {
  const value = fc.oneof(fc.float(), fc.constantFrom(0, 1, NaN, Infinity));
  const points = fc.array(fc.record({ x: value, y: value, low: value, high: value }), { maxLength: 5 });
  fc.assert(
    fc.property(points, fc.boolean(), (points, log) => {
      const axis = { label: "", log };
      t.notRegex(
        lineChart({ title: "", x: axis, y: axis, series: [{ name: "", points, style: "line-and-dots" }] }),
        /NaN|Infinity/,
      );
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("text stays text", (t) => {
  const text = '"><script>\u0000';
  const series = [{ name: text, colour: text, points: [{ x: 0, y: 0, label: text }] }];
  const svg = lineChart({ title: text, x: { label: text, format: () => text }, y: { label: text }, series });
  t.false(svg.includes("<script") || svg.includes("\u0000"));
});

test("a map shades where the heat is, with y upward", (t) => {
  const svg = mapChart({
    title: "",
    box: { low: [0, 0], high: [1, 1] },
    width: 100,
    heat: (x, y) => Number(x < 0.5 && y > 0.75),
  });
  // Four cells by four, of which the top left two are hot.
  t.regex(svg, /<path d="M0 0h2v1h-2z"\/>/);
});
