// Puts a scene's panels and figures on the page.
import type { Figures, Readout, Scene } from "../scene.js";
import { create, element, write } from "./page.js";

/** Each side's panels make a grid of one or two columns. */
export function showPanels(sides: Scene["panels"]): void {
  const [panels] = sides;
  const columns = panels.length > sides.length ? 2 : 1;
  const aspect = (sides.length * panels[0].aspect * columns) / Math.ceil(panels.length / columns);
  element("stage").style.setProperty("--columns", String(columns));
  element("stage").style.setProperty("--aspect", String(aspect));
  const grids = sides.map((side) => create("div", { className: "planes" }, ...side.map((panel) => panel.element)));
  element("sides").replaceChildren(...grids);
}

function showFigures(id: string, figures: Figures): void {
  const entries = Object.entries(figures);
  if (element(id).textContent === entries.flat().join("")) return;
  const rows = entries.map(([label, value]) => create("div", {}, create("dt", {}, label), create("dd", {}, value)));
  element(id).replaceChildren(...rows);
}

export function showReadout({ figures, note, status, race }: Readout): void {
  showFigures("scene-figures", figures);
  write("note", note);
  write("status", status);
  write("verdict", race?.verdict ?? "");
  element("scores").hidden = !race;
  if (!race) return;
  for (const side of ["ours", "theirs"] as const) {
    showFigures(`${side}-figures`, race[side].figures);
    write(`${side}-note`, race[side].note);
    const share = race[side].cpuMs / (Math.max(race.ours.cpuMs, race.theirs.cpuMs) || 1);
    element(`${side}-bar`).style.width = `${100 * share}%`;
  }
}
