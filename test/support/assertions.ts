import type { ExecutionContext } from "ava";
import { type ErrorCode, ThetaflowError } from "../../formats/errors.js";

type Numbers = number | ArrayLike<number>;

const listOf = (value: Numbers) => (typeof value === "number" ? [value] : Array.from(value));

/** Asserts that each entry is within `tolerance` of what is wanted: absolutely below 1, and relatively above. */
export function assertClose(t: ExecutionContext, got: Numbers, want: Numbers, tolerance: number) {
  const [a, b] = [listOf(got), listOf(want)];
  const near = b.every((entry, k) => Math.abs(a[k] - entry) <= tolerance * Math.max(1, Math.abs(entry)));
  t.true(near && a.length === b.length, `[${a.join(", ")}] is not within ${tolerance} of [${b.join(", ")}]`);
}

/** Asserts that a call throws, or rejects with, a ThetaflowError with this code and such a message. */
export const assertRefuses = (t: ExecutionContext, call: () => unknown, code: ErrorCode, message: RegExp) =>
  t.throwsAsync(async () => void (await call()), { instanceOf: ThetaflowError, code, message });
