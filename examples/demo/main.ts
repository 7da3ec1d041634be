// Opens bundles, wires up the controls and runs the frames. ?scene=, ?engine= and ?race= set the first view.
import { builtIn, type Bundle, type Engine, loadRuntime, type Runtime } from "thetaflow/web";
import { hints, type Tool } from "./editor.js";
import { runFrames } from "./frames.js";
import { TICKS } from "./model/world.js";
import { type Scene, sceneOf, scenes } from "./scenes.js";
import { Show } from "./show.js";
import { addChoice, clearError, element, field, showError, write } from "./view/page.js";

const FIGURES_MS = 150;

const pause = element<HTMLInputElement>("pause");
let show: Show | undefined;
/** Loads overlap, and only the latest of each kind may take effect. */
const latest = { scene: 0, engine: 0 };

function describe({ scene, world, runtime }: Show): string {
  const { positions } = world.equation;
  return [
    scene.caption,
    scene.source instanceof File && `"${runtime.bundle.name}" has ${runtime.dimension} axes.`,
    positions > 2 * world.planes.length && `The first ${2 * world.planes.length} of ${positions} positions are drawn.`,
    world.hasUnknownCost && "Its running cost is code that no bundle holds, so it is not drawn and MPPI cannot race.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** The period follows from the bundle's horizon. `Show` refuses a bundle with nothing to steer. */
const loadTicking = (bundle: Bundle, engine?: Engine): Promise<Runtime> =>
  loadRuntime(bundle, {
    engine,
    period: bundle.equation?.kind === "control" ? bundle.equation.horizon / TICKS : undefined,
  });

function tickScene(): void {
  for (const input of element("scene").querySelectorAll("input")) input.checked = scenes[input.value] === show?.scene;
}

/** Moves the show to the chosen engine. If that cannot load, the show goes on and the switch goes back. */
async function applyEngine(): Promise<void> {
  const [current, wanted, turn] = [show, field("engine").value, ++latest.engine];
  if (!current || current.runtime.engine === wanted) return;
  try {
    const runtime = await loadTicking(current.runtime.bundle, wanted === builtIn.name ? builtIn : undefined);
    if (turn === latest.engine && current === show) current.switchTo(runtime);
    else await runtime.dispose();
  } catch (error) {
    if (turn !== latest.engine) return;
    field("engine").value = current.runtime.engine;
    showError(error, `${wanted} could not start, so the demo stays on ${current.runtime.engine}.`);
  }
}

/** A scene begins on the built-in engine, so that the robots move while onnxruntime-web's 15 MB are on their way. */
async function open(scene: Scene): Promise<void> {
  const turn = ++latest.scene;
  let runtime;
  try {
    const source = scene.source instanceof File ? await scene.source.arrayBuffer() : scene.source;
    const untimed = await loadRuntime(source, { engine: builtIn });
    await untimed.dispose();
    runtime = await loadTicking(untimed.bundle, builtIn);
    if (turn !== latest.scene) return await runtime.dispose();
    const previous = show;
    show = new Show(scene, runtime);
    void previous?.dispose();
    show.race(Number(field("race").value));
    write("caption", describe(show));
    write("status", "");
    clearError();
    void applyEngine();
  } catch (error) {
    await runtime?.dispose();
    if (turn !== latest.scene) return;
    showError(error, `${scene.label} cannot be shown.`);
  }
  tickScene();
}

function openFirst(files: FileList | null | undefined): void {
  if (files?.length) void open(sceneOf(files[0]));
}

const onChange: Readonly<Record<string, (input: HTMLInputElement) => unknown>> = {
  scene: ({ value }) => open(scenes[value]),
  tool: ({ value }) => write("hint", hints[value as Tool]),
  race: ({ value }) => show?.race(Number(value)),
  engine: applyEngine,
  file(input) {
    openFirst(input.files);
    input.value = "";
  },
};

function wireUp(): void {
  addEventListener("error", (event) => showError(event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => showError(event.reason));
  element("controls").addEventListener("submit", (event) => event.preventDefault());
  element("controls").addEventListener("change", (event) => {
    const input = event.target as HTMLInputElement;
    onChange[input.name]?.(input);
  });
  element("clear").addEventListener("click", () => show?.reset());
  element("dismiss").addEventListener("click", clearError);
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFirst(event.dataTransfer?.files);
    });
  }
}

function drawFrame(ticks: number): void {
  try {
    show?.frame(pause.checked ? 0 : ticks);
  } catch (error) {
    pause.checked = true;
    showError(error, "The robots have been paused.");
  }
}

for (const [name, { label }] of Object.entries(scenes)) addChoice("scene", name, label);
field("scene").value = "velocity";
// A group of radio buttons ignores a value that is none of its own.
for (const [name, value] of new URLSearchParams(location.search)) {
  if (["scene", "engine", "race"].includes(name)) field(name).value = value;
}
pause.checked = matchMedia("(prefers-reduced-motion: reduce)").matches;
write("hint", hints[field("tool").value as Tool]);
wireUp();
runFrames({ draw: drawFrame, planning: () => show?.planning ?? false });
setInterval(() => show?.showFigures(), FIGURES_MS);
void open(scenes[field("scene").value]);
