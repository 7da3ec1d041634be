export type Queue = <Result>(work: () => Promise<Result>, signal?: AbortSignal) => Promise<Result>;

/**
 * Runs jobs one at a time, in the order given. A job whose signal is aborted stops waiting, so that it can report that
 * at once; it must then touch nothing that the others share.
 */
export function createQueue(): Queue {
  let idle: Promise<unknown> = Promise.resolve();
  return (work, signal) => {
    const earlier = idle;
    const result = new Promise<void>((begin) => {
      const go = (): void => {
        signal?.removeEventListener("abort", go);
        begin();
      };
      signal?.addEventListener("abort", go);
      if (signal?.aborted) go();
      void earlier.then(go);
    }).then(work);
    idle = Promise.allSettled([earlier, result]).then(() => undefined);
    return result;
  };
}
