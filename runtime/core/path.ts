/** `controls[i]` is held from `times[i]` to `times[i + 1]`, so there is one fewer of them. */
export interface Path {
  readonly times: number[];
  readonly states: Float64Array[];
  readonly controls: Float64Array[];
}

export interface PathOptions {
  /** How many steps the path has; 100 by default. */
  readonly steps?: number;
}
