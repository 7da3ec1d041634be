// Puts a scene's panels and figures on the page.
import type { Report } from "thetaflow";
import type { Readout } from "../scene.js";
import { create, duration, element, write } from "./page.js";
import type { Panel } from "./panel.js";

/** As a grid of one or two columns. */
export function showPanels(panels: readonly Panel[]): void {
  const columns = Math.min(panels.length, 2);
  const aspect = (panels[0].aspect * columns) / Math.ceil(panels.length / columns);
  element("stage").style.setProperty("--columns", String(columns));
  element("stage").style.setProperty("--aspect", String(aspect));
  element("panels").replaceChildren(...panels.map((panel) => panel.element));
}

/** A plan that is "ok" has a message only if its goal was moved. */
const messageOf = ({ status, message }: Report): string => (status === "ok" ? message : `${status}: ${message}`);

export function showReadout({ report, controlMs, figures, warning }: Readout): void {
  write("status", warning || (report ? messageOf(report) : ""));
  const times = { "New plan": duration(report?.timings.totalMs ?? NaN), "One control": duration(controlMs) };
  const entries = Object.entries({ ...times, ...figures });
  if (element("scene-figures").textContent === entries.flat().join("")) return;
  const rows = entries.map(([label, value]) => create("div", {}, create("dt", {}, label), create("dd", {}, value)));
  element("scene-figures").replaceChildren(...rows);
}
