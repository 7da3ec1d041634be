// Wires up the controls and runs the frames. ?scene=, ?engine= and ?race= set the first view.
import { builtIn, isRobotBundle } from "thetaflow";
import { runFrames } from "./frames.js";
import { loadOn, openScene } from "./open.js";
import type { Scene } from "./scene.js";
import { examples, type Source, sourceOf } from "./sources.js";
import { clearError, element, field, setChoices, showError, write } from "./view/page.js";
import { showPanels, showReadout } from "./view/stage.js";

const READOUT_MS = 150;

const pause = element<HTMLInputElement>("pause");
let shown: { readonly source: Source; readonly scene: Scene } | undefined;
/** The last floor that was shown, and the last source that was asked for, which may have been refused. */
let [lastFloor, requested] = [examples.floor, examples.floor];
/** Loads overlap, and only the latest of each kind may take effect. */
const latest = { scene: 0, engine: 0 };

const showHint = (): void => write("hint", shown?.scene.tools[field("tool").value].hint ?? "");

function applyRace(): void {
  shown?.scene.race?.(Number(field("race").value));
  if (shown) showPanels(shown.scene.panels);
}

/** Moves the scene to the chosen engine. If that cannot load, the scene goes on and the switch goes back. */
async function applyEngine(): Promise<void> {
  const [scene, wanted, turn] = [shown?.scene, field("engine").value, ++latest.engine];
  if (!scene?.switchTo || isRobotBundle(scene.runtime.bundle) || scene.runtime.engine === wanted) return;
  try {
    const runtime = await loadOn(scene.runtime.bundle, wanted === builtIn.name ? builtIn : undefined);
    if (turn === latest.engine) scene.switchTo(runtime);
    else await runtime.dispose();
  } catch (error) {
    if (turn !== latest.engine) return;
    field("engine").value = scene.runtime.engine;
    showError(error, `${wanted} could not start, so the demo stays on ${scene.runtime.engine}.`);
  }
}

function show(source: Source, scene: Scene): void {
  void shown?.scene.dispose();
  shown = { source, scene };
  if (isRobotBundle(scene.runtime.bundle)) lastFloor = source;
  else element("scale").hidden = true;
  element("races").hidden = !scene.race;
  element("engines").hidden = !scene.switchTo;
  element("legend").hidden = !scene.hasHeatMap;
  write("caption", [source.caption, ...scene.remarks].join(" "));
  setChoices("tool", "tool", scene.tools);
  showHint();
  clearError();
  applyRace();
  void applyEngine();
  refresh();
}

/** If the source cannot be shown, the last scene goes on. */
async function open(source: Source): Promise<void> {
  const turn = ++latest.scene;
  requested = source;
  element("scale").hidden = !source.map?.isPicture;
  try {
    const scene = await openScene(source, Number(field("width").value));
    if (turn !== latest.scene) return await scene.dispose();
    show(source, scene);
  } catch (error) {
    if (turn !== latest.scene) return;
    showError(error, `${source.label} cannot be shown.`);
  }
  for (const input of element("scene").querySelectorAll("input"))
    input.checked = examples[input.value] === shown?.source;
}

function openFiles(list: FileList | null | undefined): void {
  const files = Array.from(list ?? []);
  try {
    if (files.length > 0) void open(sourceOf(files, lastFloor));
  } catch (error) {
    showError(error, `${files[0].name} cannot be shown.`);
  }
}

const onChange: Readonly<Record<string, (input: HTMLInputElement) => unknown>> = {
  scene: ({ value }) => open(examples[value]),
  tool: showHint,
  race: applyRace,
  engine: applyEngine,
  width: () => open(requested),
  file(input) {
    openFiles(input.files);
    input.value = "";
  },
};

function refresh(): void {
  if (!shown) return;
  showReadout(shown.scene.readout());
  element("stage").ariaBusy = String(shown.scene.planning);
}

function wireUp(): void {
  addEventListener("error", (event) => showError(event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => showError(event.reason));
  element("controls").addEventListener("submit", (event) => event.preventDefault());
  element("controls").addEventListener("change", (event) => {
    const input = event.target as HTMLInputElement;
    onChange[input.name]?.(input);
  });
  element("reset").addEventListener("click", () => shown?.scene.reset());
  element("dismiss").addEventListener("click", clearError);
  // Each of these may have begun a plan.
  for (const type of ["change", "click", "pointerup", "keyup"]) addEventListener(type, refresh);
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFiles(event.dataTransfer?.files);
    });
  }
}

function drawFrame(seconds: number): void {
  try {
    shown?.scene.frame(pause.checked ? 0 : seconds);
  } catch (error) {
    pause.checked = true;
    showError(error, "The scene has been paused.");
  }
}

setChoices("scene", "scene", examples);
// A group of radio buttons ignores a value that is none of its own.
for (const [name, value] of new URLSearchParams(location.search)) {
  if (["scene", "engine", "race"].includes(name)) field(name).value = value;
}
pause.checked = matchMedia("(prefers-reduced-motion: reduce)").matches;
wireUp();
runFrames({ draw: drawFrame, planning: () => shown?.scene.planning ?? false });
setInterval(refresh, READOUT_MS);
void open(examples[field("scene").value]);
