/**
 * The elastic band's one table. Costs are in nominal edge times, so a cost of 1 is worth one more edge of driving. An
 * edge's nominal length is the way that it takes the robot at top speed.
 */
export const settings = {
  /** Edges to a manoeuvre time, and the fewest periods to an edge. */
  resolution: 8,
  fewestPeriods: 2.5,
  /** For a small, fast robot they are up to this many times finer, so that none is longer than this many reaches. */
  finest: 3,
  longestEdge: 1.2,
  /** The nominal times that are optimised, the most knots that it may take, and the room for those and for splits. */
  horizon: 28,
  mostKnots: 56,
  capacity: 64,
  /** An edge is split when it lasts this many nominal times, and merged with the next when it lasts this few. */
  split: 1.8,
  merge: 0.4,
  /** The weight that draws each edge's time toward the nominal, and so keeps the knots evenly spread. */
  evenness: 0.2,

  /** The stiffness of the kinematics: along an edge and across it, for each nominal length, and for each `turn` radians. */
  along: 2000,
  across: 20_000,
  turning: 2000,
  turn: 0.3,
  /** The stiffness of the band's end, where that is the goal and where the route goes on. */
  goal: 50_000,
  onward: 1000,

  /** The barrier on each limit, which costs about this share of the time, and the slack below which it is quadratic. */
  barrier: 0.015,
  relaxation: 0.004,
  /** A new edge's kinematics and limits are this many times softer, and harden by this factor at each iteration. */
  softness: 16,
  hardening: 0.75,

  /** Poses on each edge at which gaps are read. */
  samples: 3,
  /** Walls repel within this many half widths, by a barrier of this weight that stands a little outside the margin. */
  comfort: 0.6,
  spare: 0.03,
  wall: 0.04,
  wallRelaxation: 0.01,
  /** The knots whose braking arcs are checked, at this spacing and for this much room, in half widths; and the weight. */
  brakingKnots: 16,
  brakingStride: 0.4,
  brakingRange: 0.15,
  braking: 1,
  /** Those arcs are this many times as long as the check's, so that the check seldom has to act. */
  brakingReserve: 1.1,
  /** The stiffness that keeps a knot on a line that is being followed, for each half width, and along the line. */
  line: 30,
  alongLine: 0.3,

  /** The movers that are weighed, nearest first. */
  mostMovers: 8,
  /** The gap to keep from one, in half widths, and what is added for each metre that it will have gone. */
  moverGap: 1.2,
  spread: 0.12,
  /** The cost of an edge that has none of that gap. It halves with each `fading` edges ahead. */
  mover: 40,
  fading: 16,
  /** One that comes toward the robot is taken to be this share of its radius to the left, so that robots keep right. */
  keepRight: 0.3,
  /** The room that the robot needs to pass between a mover and a wall, in half widths beyond its margins. */
  passage: 3,

  /**
   * A car that cannot reverse is stranded if it runs wide in a turn at this share of full lock, within a half width of
   * a wall. On such a trip it steers from lock to lock within `lockToLock` turning radii, but keeps `slowest` of its speed.
   */
  fullLock: 0.9,
  lockToLock: 0.3,
  slowest: 0.4,

  /** A band that is too near a wall, or a standing mover, for this many ticks cannot be drawn clear of it. */
  mostObstructed: 8,
  /** A robot that has come this many half widths farther in a tick than it can drive has been pushed. */
  pushed: 0.7,
  /** A band is ending once it lasts no more than this many edges longer than braking would. */
  ending: 3,

  /** Gauss–Newton iterations at each tick, and while the first edge is still soft. */
  iterations: 2,
  firstIterations: 4,
  /** The range of the Levenberg damping. */
  leastDamping: 1e-3,
  mostDamping: 1e3,
} as const;
