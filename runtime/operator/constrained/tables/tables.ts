// All that the filter computes at load, in the user's units. Nothing here changes afterwards, and all of it is plain
// data. A rest point is d + m numbers: a state, then the control that holds it. Matrices are flat, [row][column].

/** Where the robot may rest. */
export interface RestTables {
  /** The constraints, on each entry of a rest point. They may be infinite. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The scale of each entry. */
  readonly range: Float64Array;
  /** A rest point well within the bounds. */
  readonly centre: Float64Array;
  /** The axes of the state on which control can move a rest point. Distances are measured on these. */
  readonly axes: Int32Array;
  /** [entry][entry]: row i is the move among rest points that changes entry i most for its length, or zeros. */
  readonly moves: Float64Array;
  /** [entry][axis]: from an error in the state to the move that matches what no control can change. Often empty. */
  readonly conserved: Float64Array;
}

/** The points within `radius` of a box, which for a disc is a point. The radius includes the margin. */
export interface RoundedBox {
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly radius: number;
}

/** How one entry departs from its value at rest, under the backup regulator, from an error e in the state. */
export interface Response {
  readonly entry: number;
  /** The axes of e that it depends on. Most machines are nearly decoupled, so these are few. */
  readonly axes: Int32Array;
  /** [tick][one of `axes`]: the departure at each tick is this row times e. */
  readonly rows: Float64Array;
  /** [tick], and one more: from this tick on, the departure is at most this times the norm of e. */
  readonly envelope: Float64Array;
}

/** The regulator that brings the robot to a rest point: control = rest control + gain·e. */
export interface BackupTables {
  /** [control][axis]. */
  readonly gain: Float64Array;
  /** [axis][axis]: |root·e| is a norm that no tick of the regulator increases. */
  readonly root: Float64Array;
  /** [entry][axis]: from a state, less the centre, to a rest point, less the centre, at which to stop. */
  readonly gentleStop: Float64Array;
  readonly firmStop: Float64Array;
  /** How many ticks the responses cover. */
  readonly ticks: number;
  /** Those of the positions come first, if there are obstacles. Then every bounded axis, and every control. */
  readonly responses: readonly Response[];
  /** The envelope of the position as a whole. */
  readonly positionEnvelope: Float64Array;
}

export interface ObserverTables {
  /** [axis]: how far a reading may lie from its prediction after one period. */
  readonly gate: Float64Array;
  /** [control][axis]: from the error of a prediction to the change in the disturbance's estimate. */
  readonly gain: Float64Array;
}

export interface Roadmap {
  /** Rest points. */
  readonly nodes: readonly Float64Array[];
  /** [node][node]: the length of the shortest route, or Infinity. */
  readonly lengths: Float64Array;
}

/** What decides whether a rest point is admissible. */
export interface Geometry {
  readonly dimension: number;
  readonly controls: number;
  readonly positions: number;
  readonly rest: RestTables;
  readonly obstacles: readonly RoundedBox[];
  /** With no margin, obstacles are only costs. Routes go round these where they can, and the filter ignores them. */
  readonly softObstacles: readonly RoundedBox[];
  /** The range that distances from obstacles are scaled by. */
  readonly positionRange: number;
}

export interface Tables extends Geometry {
  readonly period: number;
  /** One tick takes x to transition·x + input·u. */
  readonly transition: Float64Array;
  readonly input: Float64Array;
  readonly backup: BackupTables;
  readonly observer: ObserverTables;
  readonly roadmap: Roadmap;
  /** [axis]: states that differ by no more than this count as the same. */
  readonly tolerance: Float64Array;
  /** A route of length l costs ½·price·l², in the units of a goal's level. */
  readonly price: number;
}
