/** Work is counted in poses checked, so that the same seed gives the same path on any machine. */
export const settings = {
  /** After this much, a search says that it found no route. It is a few seconds. */
  budget: 4_000_000,
  /** An arm that has waited for so much of a search says that it is blocked. In ticks, that is a few seconds. */
  patience: 1_000_000,
  /** The work of the first round of growth. Each round doubles it and starts afresh, which cuts short an unlucky one. */
  firstRound: 16_000,
  /** In the first round, ends may be this many radians worse than the best. Each round takes four times as many. */
  firstWindow: 2,
  /** Samples are drawn within this many radians of the start and the ends, for each round so far. */
  reach: 1,
  /** The most nodes of one tree. */
  nodes: 4096,
  /**
   * A tree grows by this many radians. Short strides fill a recess with nodes that lead nowhere, and take several times
   * as long. Only a winding passage needs them, so every other round divides the stride by its number.
   */
  stride: 0.8,
  /** Once there is a route, this much is spent on a better end for each radian that it might save. */
  workPerRadian: 3000,
  /** Ends to which a straight edge is tried, the best first. */
  directEdges: 32,
  /** The most ends that are kept. */
  ends: 256,
  /** Descents to the tool's target from about the start, in the first round. Each round doubles them. */
  descents: 12,
  /** A target to which no clear pose is known is given up after this many rounds. */
  emptyRounds: 5,
  /** Shortcuts that are tried on a route, and the share of its length that one must save to be worth its check. */
  shortcuts: 48,
  saving: 0.002,
  /** Steps that are tried out of the margin. They grow evenly in ratio from the first to the last, in radians. */
  escapes: 600,
  firstEscape: 0.003,
  lastEscape: 1.5,
  /** The work of one iteration of inverse kinematics, and how many nodes are scanned for one pose's worth. */
  iterationWork: 3,
  nodesPerWork: 32,
} as const;
