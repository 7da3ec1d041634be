// Shares the event loop between plans in the making and the caller's own loop. There is one event loop, so there is
// one clock and one queue: however many fits run, a turn of the loop holds one slice of work.

const SLICE_MS = 2;

let sliceBegan = -Infinity;
let queue = Promise.resolve();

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
  queue = queue.then(macrotask).then(() => void (sliceBegan = performance.now()));
  return queue;
}
