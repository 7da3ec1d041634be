/** Stable names for the ways a call can fail. Match on these, never on a message. */
export type ErrorCode =
  // Files
  | "truncated-file"
  | "corrupted-file"
  | "foreign-file"
  | "newer-file"
  | "over-limit"
  | "unreadable-file"
  | "unwritable-file"
  | "bad-bundle"
  | "bad-model"
  | "bad-map"
  // Calls
  | "bad-input"
  | "bad-option"
  | "bad-cost"
  | "no-plan"
  | "no-map"
  | "not-a-control-problem"
  | "wrong-kind"
  | "disposed"
  // Set-up and training
  | "missing-dependency"
  | "backend-unavailable"
  | "bad-problem"
  | "bad-checkpoint"
  | "training-diverged"
  | "interrupted";

/** The one error that thetaflow throws. */
export class ThetaflowError extends Error {
  override readonly name = "ThetaflowError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The message of anything that was thrown. */
export const messageOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : String(thrown));

/** Awaits the import of an optional peer. `install` is what follows `npm install` in the remedy. */
export async function importPeer<Module>(install: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    const reason = messageOf(cause).split("\n")[0];
    throw new ThetaflowError("missing-dependency", `Run "npm install ${install}" first (${reason})`, { cause });
  }
}
