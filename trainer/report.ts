import { armCharts, armMethod, armTable } from "./arm/evaluation/report.js";
import type { Figure } from "./core/plots/figure.js";
import { escapeMarkup } from "./core/plots/svg.js";
import type { AnyEvaluation } from "./evaluate.js";
import { floorCharts, floorMethod, floorTable } from "./floor/evaluation/report.js";
import { chartsOf } from "./operator/evaluation/charts.js";
import { figureTable, methodOf } from "./operator/evaluation/figures.js";

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1100px; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.35rem 0 0.35rem 2rem; border-bottom: 1px solid #ddd; text-align: right }
th:first-child, td:first-child { padding-left: 0; text-align: left }
.warning { padding: 0.5rem 0.8rem; border-left: 4px solid #d55e00; background: #fdf1e7 }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 2rem; margin-top: 2rem }
figure { margin: 0 }
figure > svg { width: 100%; height: auto }
figcaption { font-size: 14px; color: #555 }
`;

const text = (tag: string, content: string): string => `<${tag}>${escapeMarkup(content)}</${tag}>`;

/** How one kind of evaluation is told. */
interface Presenter {
  method(evaluation: AnyEvaluation): string;
  table(evaluation: AnyEvaluation): string[][];
  charts(evaluation: AnyEvaluation): Figure[];
}

const presenters: Record<AnyEvaluation["kind"], Presenter> = {
  control: { method: methodOf, table: figureTable, charts: chartsOf },
  evolution: { method: methodOf, table: figureTable, charts: chartsOf },
  arm: { method: armMethod, table: armTable, charts: armCharts },
  floor: { method: floorMethod, table: floorTable, charts: floorCharts },
};

/** The headline figures, under a row of headings. */
export const tableOf = (evaluation: AnyEvaluation): string[][] => presenters[evaluation.kind].table(evaluation);

/** An evaluation as one HTML page, with no scripts and nothing to fetch. */
export function renderReport(evaluation: AnyEvaluation): string {
  const presenter = presenters[evaluation.kind];
  const rows = presenter
    .table(evaluation)
    .map((row, i) => `<tr>${row.map((cell) => text(i ? "td" : "th", cell)).join("")}</tr>`);
  const figures = presenter
    .charts(evaluation)
    .map(({ svg, caption }) => `<figure>${svg}${text("figcaption", caption)}</figure>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${text("title", `${evaluation.name}: thetaflow evaluation`)}
<style>${STYLE}</style>
</head>
<body>
${text("h1", evaluation.name)}
${text("p", presenter.method(evaluation))}
${evaluation.warnings.map((warning) => `<p class="warning">${escapeMarkup(warning)}</p>`).join("\n")}
<table>${rows.join("\n")}</table>
<div class="figures">${figures.join("\n")}</div>
</body>
</html>
`;
}
