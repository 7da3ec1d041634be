/** A way to run ONNX models. */
export interface Engine {
  readonly name: string;
  load(onnx: Uint8Array, options: { readonly simd: boolean }): Promise<Session>;
}

/** A loaded model with one input and one output, both [rows, columns]. */
export interface Session {
  readonly inputWidth: number;
  readonly outputWidth: number;
  /** Fills `output`. The number of rows follows from the length of `input`. Calls may overlap. */
  run(input: Float64Array, output: Float64Array): void | Promise<void>;
  dispose(): void | Promise<void>;
}
