import { ThetaflowError } from "../errors.js";
import { bytesToFloats } from "../floats.js";
import { readModel } from "../onnx/read.js";
import { finite, isRecord, type Rule, show } from "../rules.js";

/** A value of unknown type at a known place in a bundle. Each method returns it as one type, or names the place. */
export class Entry {
  constructor(
    readonly value: unknown,
    readonly path = "",
  ) {}

  /** `found` is what stands there instead. */
  refuse(rule: string, found = this.value === undefined ? "missing" : show(this.value, 0)): never {
    throw new ThetaflowError("bad-bundle", `The bundle's ${this.path || "payload"} must be ${rule}, but is ${found}`);
  }

  get(key: string): Entry {
    const map = this.#map();
    return new Entry(Object.hasOwn(map, key) ? map[key] : undefined, this.path ? `${this.path}.${key}` : key);
  }

  /** A map with keys of its own choosing. */
  record<T>(read: (entry: Entry) => T): Record<string, T> {
    const entries = Object.entries(this.#map()).filter(([, value]) => value !== undefined);
    return Object.fromEntries(entries.map(([key]) => [key, read(this.get(key))]));
  }

  list(length?: number): Entry[] {
    const { value } = this;
    if (!Array.isArray(value) || value.length !== (length ?? value.length)) {
      this.refuse(length === undefined ? "a list" : `a list of ${length}`);
    }
    return Array.from(value, (item, index) => new Entry(item, `${this.path}[${index}]`));
  }

  string(): string {
    return typeof this.value === "string" ? this.value : this.refuse("a string");
  }

  /** One of the keys of `table`. */
  choice<Key extends string>(table: Record<Key, unknown>): Key {
    if (typeof this.value === "string" && Object.hasOwn(table, this.value)) return this.value as Key;
    return this.refuse(`one of ${Object.keys(table).join(", ")}`);
  }

  number(rule: Rule = finite): number {
    return typeof this.value === "number" && rule.holds(this.value) ? this.value : this.refuse(rule.wants);
  }

  numbers(length: number, rule: Rule = finite): number[] {
    return this.list(length).map((item) => item.number(rule));
  }

  /** An ONNX model from rows of `inputs` numbers to rows of `outputs`. */
  model(inputs: number, outputs: number): Uint8Array {
    const { value } = this;
    if (!(value instanceof Uint8Array)) this.refuse("the bytes of an ONNX model");
    const { inputWidth, outputWidth } = this.#naming(() => readModel(value));
    if (inputWidth === inputs && outputWidth === outputs) return value;
    return this.refuse(`a model from ${inputs} columns to ${outputs}`, `one from ${inputWidth} to ${outputWidth}`);
  }

  /** Finite float32 values: bytes in a file, and a Float32Array in memory. */
  floats(length?: number): Float32Array {
    const { value } = this;
    const floats = value instanceof Uint8Array && value.length % 4 === 0 ? bytesToFloats(value) : value;
    if (!(floats instanceof Float32Array) || floats.length !== (length ?? (floats.length || 1))) {
      this.refuse(`${length ?? "one or more"} float32 values`);
    }
    const bad = floats.findIndex((entry) => !Number.isFinite(entry));
    return bad < 0 ? floats : this.refuse("finite", `${floats[bad]} at ${bad}`);
  }

  #naming<T>(read: () => T): T {
    try {
      return read();
    } catch (cause) {
      if (!(cause instanceof ThetaflowError)) throw cause;
      throw new ThetaflowError(cause.code, `${cause.message} (in the bundle's ${this.path})`, { cause });
    }
  }

  #map(): Record<string, unknown> {
    const { value } = this;
    return isRecord(value) ? value : this.refuse("a map");
  }
}
