import { ThetaflowError, messageOf } from "../../../formats/errors.js";
import type { Candidate, Device } from "./candidate.js";
import { backendNames, checkBackendChoice, type BackendChoice, type BackendName } from "./choice.js";
import { cuda } from "./cuda.js";
import { probe } from "./probe.js";
import { loadTensorFlow, type TensorFlow } from "./tensorflow.js";
import { wasm } from "./wasm.js";
import { webgpu } from "./webgpu.js";

export interface Selection {
  readonly name: BackendName;
  readonly detail: string;
  /** The better backends that "auto" did not take. */
  readonly passedOver: readonly { readonly name: BackendName; readonly reason: string }[];
}

export type Candidates = Readonly<Record<BackendName, Candidate>>;

const installed: Candidates = { cuda, webgpu, wasm };

const isMissing = (error: unknown): boolean => error instanceof ThetaflowError && error.code === "missing-dependency";

/** An absent package is put in a few words. One that is there and fails to load keeps its own message. */
function reasonOf(error: unknown): string {
  const cause = isMissing(error) ? (error as Error).cause : error;
  const absent = /^Cannot find package '([^']+)'/.exec(messageOf(cause));
  return absent
    ? `${absent[1]} is not installed`
    : messageOf(cause)
        .split("\n")[0]
        .replace(/[.\s]+$/, "");
}

async function open(tf: TensorFlow, candidate: Candidate, allowSoftware: boolean): Promise<Device> {
  const device = await candidate.find(tf);
  if (device.software && !allowSoftware) throw new Error(`its only GPU is emulated in software (${device.detail})`);
  await device.start();
  await probe(tf);
  return device;
}

/**
 * Makes a backend TensorFlow.js's active one, once it has computed a gradient correctly. "auto" takes the best that
 * does, and never a software GPU. A backend that is asked for by name works or throws "backend-unavailable".
 */
export async function selectBackend(choice: BackendChoice, candidates = installed): Promise<Selection> {
  const auto = checkBackendChoice(choice) === "auto";
  const tf = await loadTensorFlow();
  const passedOver: { name: BackendName; reason: string }[] = [];
  for (const name of backendNames.filter((name) => auto || name === choice)) {
    try {
      const { detail, software } = await open(tf, candidates[name], !auto);
      return { name, detail: software ? `${detail}, emulated in software` : detail, passedOver };
    } catch (error) {
      passedOver.push({ name, reason: reasonOf(error) });
    }
  }
  const lines = passedOver.map(
    ({ name, reason }) => `The ${name} backend cannot run: ${reason}. ${candidates[name].remedy}`,
  );
  throw new ThetaflowError("backend-unavailable", lines.join("\n"));
}

export interface BackendReport {
  readonly name: BackendName;
  /** A software GPU works, but only when asked for by name. */
  readonly status: "ok" | "software" | "unavailable";
  /** The device, or why there is none and what to do. */
  readonly detail: string;
}

/** Tries every backend, best first. It leaves the last one that works active. */
export async function surveyBackends(candidates = installed): Promise<BackendReport[]> {
  const reports: BackendReport[] = [];
  for (const name of backendNames) {
    try {
      const { detail, software } = await open(await loadTensorFlow(), candidates[name], true);
      reports.push({ name, status: software ? "software" : "ok", detail });
    } catch (error) {
      reports.push({ name, status: "unavailable", detail: `${reasonOf(error)}. ${candidates[name].remedy}` });
    }
  }
  return reports;
}
