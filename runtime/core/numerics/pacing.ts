// Shares the event loop between plans in the making and the caller's own loop. There is one event loop, so there is
// one clock and one queue: however many fits run, a turn of the loop holds one slice of work.

const SLICE_MS = 2;
/** A caller that awaits nothing else still gives the loop a turn, after this many slices that did not wait for one. */
const MOST_UNWAITED = 32;

let sliceBegan = -Infinity;
let queue = Promise.resolve();
let queued = 0;
/** Those that `beginSlice` has begun since the loop's last turn. */
let unwaited = 0;

/** Lets timers, input and rendering run. setTimeout would do, but browsers stretch it to 4 ms or more. */
function macrotask(): Promise<void> {
  return new Promise((resolve) => {
    const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };
    if (setImmediate) return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Await this between pieces of work. Once the slice is used up, it waits for a turn of its own. */
export function pace(): Promise<void> | undefined {
  if (performance.now() - sliceBegan < SLICE_MS) return undefined;
  queued++;
  queue = queue.then(macrotask).then(() => {
    queued--;
    sliceBegan = performance.now();
  });
  return queue;
}

/**
 * Lets work that is often short have its first slice in the caller's own turn, rather than behind all that the loop has
 * to do. It does nothing if other work is waiting, or has only just had a slice.
 */
export function beginSlice(): void {
  const now = performance.now();
  if (queued > 0 || unwaited === MOST_UNWAITED || now - sliceBegan < 2 * SLICE_MS) return;
  sliceBegan = now;
  if (unwaited++ === 0) void macrotask().then(() => (unwaited = 0));
}
