import { readFile } from "node:fs/promises";
import type { CurvePoint } from "../../../formats/bundle.js";
import { seal, unseal } from "../../../formats/container.js";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import { bytesToFloats, floatsToBytes } from "../../../formats/floats.js";
import { writeAtomic } from "../files/write-atomic.js";
import { mapNamed, type Weight } from "../nn/layers.js";
import type { Named } from "../nn/layers.js";
import type { Settings } from "./settings.js";

const VERSION = 1;

/** The part of a run that lives off the device. */
export interface RunState {
  readonly step: number;
  /** How many times the rate has been halved. */
  readonly rollbacks: number;
  /** The last few, for the stopping rule. */
  readonly losses: readonly number[];
  readonly curve: readonly CurvePoint[];
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly best?: {
    readonly error: number;
    readonly score: number;
    readonly baseline: number;
    readonly bundle: Uint8Array;
  };
}

/** What must be the same for a run to go on from a checkpoint. */
export interface Identity {
  /** A hash of the problem. */
  readonly problem: string;
  readonly settings: Settings;
}

export interface Checkpoint {
  readonly identity: Identity;
  readonly state: RunState;
  readonly variables: Named<Weight>;
}

interface Payload extends Omit<Checkpoint, "variables"> {
  readonly variables: Named<{ readonly shape: readonly number[]; readonly values: Uint8Array }>;
}

export function writeCheckpoint(path: string, checkpoint: Checkpoint): Promise<void> {
  const variables = mapNamed(checkpoint.variables, ({ shape, values }) => ({ shape, values: floatsToBytes(values) }));
  return writeAtomic(path, seal("checkpoint", VERSION, { ...checkpoint, variables } satisfies Payload));
}

export async function readCheckpoint(path: string): Promise<Checkpoint> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw new ThetaflowError("bad-checkpoint", `There is no checkpoint to resume from: ${messageOf(cause)}`, { cause });
  });
  const payload = unseal("checkpoint", VERSION, bytes).payload as Partial<Payload> | null;
  if (!payload?.identity?.settings || !Number.isInteger(payload.state?.step) || !payload.variables) {
    throw new ThetaflowError("bad-checkpoint", `${path} lacks its identity, its state or its variables`);
  }
  const variables = mapNamed(payload.variables, ({ shape, values }) => ({ shape, values: bytesToFloats(values) }));
  return { ...(payload as Payload), variables };
}

/** Throws unless a run with this identity and these variables can go on from the checkpoint. */
export function checkResumable(checkpoint: Checkpoint, identity: Identity, shapes: Named<readonly number[]>): void {
  const refuse = (difference: string): never => {
    throw new ThetaflowError("bad-checkpoint", `The checkpoint ${difference}. Match it, or train without resuming`);
  };
  if (checkpoint.identity.problem !== identity.problem) refuse("is of another problem");
  for (const [name, saved] of Object.entries(checkpoint.identity.settings)) {
    const given = identity.settings[name as keyof Settings];
    if (saved !== given) refuse(`has ${name} = ${saved}, not ${given}`);
  }
  for (const [name, shape] of Object.entries(shapes)) {
    if (String(checkpoint.variables[name]?.shape) !== String(shape)) refuse(`has no ${name} of shape [${shape}]`);
  }
}
