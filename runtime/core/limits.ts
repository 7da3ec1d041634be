/** Bounds on the control, which may be 0. They saturate the answer: the plan itself does not know of them. */
export interface Limits {
  /** The greatest length of the control vector. A longer one is shortened and keeps its direction. */
  readonly speed?: number;
  /** The greatest size of each entry: one bound for all, or one for each. Applied before `speed`. */
  readonly axes?: number | ArrayLike<number>;
}
