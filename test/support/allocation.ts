import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
export const collect = runInNewContext("gc") as () => void;
export const turn = () => new Promise((resolve) => setTimeout(resolve, 1));

const youngBytes = () => getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;

/**
 * Numbers that are on the heap already, as those of a mixed array are. A caller boxes a fresh double for any call that
 * V8 happens not to inline, and that allocation is not the callee's.
 */
export const boxedNumbers = (count, at) => [...Array.from({ length: count }, (_, n) => at(n)), null];

/**
 * What `loop` allocates for each of its `calls`, once V8 has optimised it: until then every number is an allocation.
 * The least allocation is 12 bytes, so under 1 is the measurement's own.
 */
export async function bytesPerCall(loop, calls, rounds = 200) {
  let bytes = Infinity;
  for (let round = 0; round < rounds && bytes >= 1; round++, await turn()) {
    collect();
    const before = youngBytes();
    loop();
    bytes = Math.abs(youngBytes() - before) / calls;
  }
  return bytes;
}
