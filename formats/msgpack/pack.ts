// A file of its own, so that a bundler leaves msgpackr's writer out of programs that only read.
import { Packr } from "msgpackr/pack";

/** Standard msgpack, with none of msgpackr's extensions. A property that is undefined is left out. */
export function pack(value: unknown): Uint8Array {
  const options = { useRecords: false, variableMapSize: true, skipValues: [undefined], encodeUndefinedAsNil: true };
  return new Packr(options).pack(value);
}
