/** Reading the clock costs as much as a cheap call of a cost, so after a quick step this many go untimed. */
const UNTIMED = 7;

/** Makes a test for sliced work, `if (due()) yield`, that is true about once a millisecond. */
export function pacer(): () => boolean {
  // In a typed array, since a closure would box each time that it stored.
  const times = new Float64Array(2).fill(performance.now());
  let skip = 0;
  return () => {
    if (skip-- > 0) return false;
    const now = performance.now();
    skip = now - times[0] < 0.02 ? UNTIMED : 0;
    times[0] = now;
    if (now - times[1] < 1) return false;
    times[1] = now;
    return true;
  };
}

/** Work that pauses about once a millisecond, so that its driver can give the event loop a turn, or drop it. */
export type Sliced<Result> = Generator<void, Result, void>;

/** Sliced work that may hand over its best result so far when it pauses. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- it delegates to Sliced work, which yields void
export type Anytime<Result> = Generator<Result | void, Result, void>;

/** Runs work until it ends, or until `stop` holds at a pause. Then the result is the last one handed over, if any. */
export function* runUntil<Result>(work: Anytime<Result>, stop: () => boolean): Sliced<Result | undefined> {
  for (let latest: Result | undefined; ; yield) {
    const slice = work.next();
    latest = (slice.value as Result | undefined) ?? latest;
    if (slice.done || stop()) return latest;
  }
}

/** Runs sliced work to its end with no pause. */
export function atOnce<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}
