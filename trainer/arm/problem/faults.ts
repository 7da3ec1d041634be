// These stand apart from trainer/core/files/documents.ts, which needs Node, since a browser reads URDFs too.
import { ThetaflowError } from "../../../formats/errors.js";
import { decodeText } from "../../../runtime/core/files/text.js";

export const badArm = (message: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("bad-problem", message, { cause });

export const textOf = (bytes: Uint8Array): string => decodeText(bytes, "bad-problem");
