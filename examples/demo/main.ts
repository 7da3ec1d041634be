// Wires up the controls and runs the frames. ?scene= sets the first view, and ?engine= the operator's engine.
import { filesOf } from "./files.js";
import { runFrames } from "./frames.js";
import { type Opened, openScene } from "./open.js";
import { type Part, parts, type Source, sourceOf } from "./sources.js";
import { clearError, element, field, setChoices, showError, write } from "./view/page.js";
import { showPanels, showReadout } from "./view/stage.js";

const READOUT_MS = 150;

const query = new URLSearchParams(location.search);
const pause = element<HTMLInputElement>("pause");
/** A part's name stands for its first example. */
const examples = new Map(
  Object.entries<Part>(parts).flatMap(([name, part]) => [
    [name, Object.values(part.examples)[0]] as const,
    ...Object.entries(part.examples),
  ]),
);

let shown: (Opened & { readonly source: Source }) | undefined;
let lastFloor: Source = parts.floor.examples.round;
/** The last source that was asked for, which may have been refused. */
let requested: Source | undefined;
/** Loads overlap, and only this one, the latest, may take effect. */
let loading: { readonly label: string } | undefined;

const showHint = (): void => write("hint", shown?.scene.tools[field("tool").value].hint ?? "");

function showChoices(): void {
  const choices: Part["examples"] = shown ? parts[shown.part].examples : {};
  const names = Object.keys(choices);
  const chosen = names.find((name) => choices[name].bundle === shown?.source.bundle);
  setChoices("part", parts, shown?.part);
  setChoices("example", choices, chosen);
  element("example").hidden = names.every((name) => name === chosen);
}

function show(source: Source, { part, scene }: Opened): void {
  void shown?.scene.dispose();
  shown = { source, part, scene };
  if (part === "floor") lastFloor = source;
  else element("scale").hidden = true;
  element("legend").hidden = !scene.hasHeatMap;
  write("caption", [source.caption, ...scene.remarks].join(" "));
  setChoices("tool", scene.tools, Object.keys(scene.tools)[0]);
  showPanels(scene.panels);
  showHint();
  clearError();
}

/** If the source cannot be shown, the last scene goes on. */
async function open(label: string, pending: Source | Promise<Source>): Promise<void> {
  const turn = (loading = { label });
  try {
    const source = await pending;
    if (turn !== loading) return;
    requested = source;
    element("scale").hidden = !source.map?.isPicture;
    const pictureWidth = Number(field("width").value);
    const opened = await openScene(source, {
      pictureWidth,
      usesOnnxRuntime: query.get("engine") === "onnxruntime-web",
    });
    if (turn !== loading) return await opened.scene.dispose();
    show(source, opened);
  } catch (error) {
    if (turn !== loading) return;
    showError(error, `${label} cannot be shown.`);
  }
  loading = undefined;
  showChoices();
  refresh();
}

const openSource = (source?: Source): unknown => source && open(source.label, source);

function openFiles(list?: FileList | null, items?: DataTransferItemList): void {
  const given = Array.from(list ?? []);
  if (given.length === 0) return;
  const label =
    given.length > 2 ? `${given[0].name} with ${given.length - 1} more` : given.map(({ name }) => name).join(" with ");
  const source = filesOf(given, items).then((files) => sourceOf(files, lastFloor));
  void open(label, source);
}

const onChange: Readonly<Record<string, (input: HTMLInputElement) => unknown>> = {
  part: ({ value }) => openSource(examples.get(value)),
  // Another robot keeps the map.
  example: ({ value }) => openSource({ ...(examples.get(value) as Source), map: shown?.source.map }),
  tool: showHint,
  width: () => openSource(requested),
  file(input) {
    openFiles(input.files);
    input.value = "";
  },
};

function refresh(): void {
  if (shown) showReadout({ ...shown.scene.readout(), ...(loading && { warning: `Opening ${loading.label}…` }) });
  element("stage").ariaBusy = String(Boolean(loading ?? shown?.scene.planning));
}

function wireUp(): void {
  addEventListener("error", (event) => showError(event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => showError(event.reason));
  element("controls").addEventListener("submit", (event) => event.preventDefault());
  element("controls").addEventListener("change", (event) => {
    const input = event.target as HTMLInputElement;
    onChange[input.name]?.(input);
  });
  element("reset").addEventListener("click", () => openSource(shown?.source));
  element("dismiss").addEventListener("click", clearError);
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFiles(event.dataTransfer?.files, event.dataTransfer?.items);
    });
  }
  // Each of these may have begun a plan.
  for (const type of ["change", "click", "drop", "pointerup", "keyup"]) addEventListener(type, refresh);
}

function drawFrame(seconds: number): void {
  try {
    shown?.scene.frame(pause.checked ? 0 : seconds);
  } catch (error) {
    pause.checked = true;
    showError(error, "The scene has been paused.");
  }
}

pause.checked = matchMedia("(prefers-reduced-motion: reduce)").matches;
showChoices();
wireUp();
runFrames({ draw: drawFrame, planning: () => shown?.scene.planning ?? false });
setInterval(refresh, READOUT_MS);
openSource(examples.get(query.get("scene") ?? "") ?? examples.get("operator"));
