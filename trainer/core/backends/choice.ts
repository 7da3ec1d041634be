// Apart from the backends themselves, so that the trainer's public types do not need TensorFlow.js's.
import { ThetaflowError } from "../../../formats/errors.js";
import { faults } from "../files/validate.js";

/** Best first. */
export const backendNames = ["cuda", "webgpu", "wasm"] as const;

export type BackendName = (typeof backendNames)[number];
export type BackendChoice = BackendName | "auto";

export function checkBackendChoice(choice: unknown): BackendChoice {
  const [fault] = faults({ enum: ["auto", ...backendNames] }, choice, "backend");
  if (fault) throw new ThetaflowError("bad-option", fault);
  return choice as BackendChoice;
}
