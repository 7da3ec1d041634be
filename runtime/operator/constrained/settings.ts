/** The numbers of the constraint filter. An axis's range is its room within the constraints and the domain. */
export const settings = {
  /** The backup regulator weighs a move among rest points as one this many times larger, so that it stops soon. */
  stiffness: 6,
  /** It takes at least about this many ticks to cancel any error, which leaves phase margin for an actuator's lag. */
  fewestTicks: 4,
  /** The range of a control with no bounds moves some axis by its half-width in this share of the horizon. */
  unboundedControlTime: 1 / 8,
  /** A control whose bounds are this many times wider than that counts as having none. Some tools write 10¹⁷ for ∞. */
  widestControl: 1e3,
  /** An axis's range is at most this many times its room on the narrower side of rest, which a stop must not overshoot. */
  mostAsymmetry: 20,
  /** The regulator's response is tabulated until it has decayed to this share. The terminal set covers the rest. */
  decay: 3e-3,
  /** Bounds on the tables, 16 MB in all, and so on a tick. Tables that are cut short are still safe. */
  mostTicks: 2 ** 13,
  mostEntries: 2 ** 21,

  /** Allowance for model error: a departure predicted so many ticks ahead, or more, is taken to be this share larger. */
  reserve: { share: 0.1, ticks: 8 },
  /** Predictions keep this share of a range inside each bound, which covers rounding even in single precision. */
  rounding: 1e-6,
  /** A rest point keeps this share inside, since some systems must first move toward a bound in order to leave it. */
  inset: 5e-4,
  /** In insets: a rest point with less room than this did not come from the filter, and is first moved inward. */
  leastInsets: 0.5,
  /** In insets: routes keep further in than the filter demands, and their ends further still, so neither is stopped. */
  routeInsets: 1.5,
  goalInsets: 2,
  /** In insets: the room round a waypoint, where there is that much. A robot cuts its corners. */
  waypointInsets: 100,
  /** Newton steps toward the first contact with an obstacle. Each is safe, and few are needed unless the line grazes. */
  contactSteps: 12,
  /** Sweeps of a projection onto the constraints. Bounds at right angles need two. */
  projectionSweeps: 64,
  /** In insets: a sweep that moves the point by less ends the projection. */
  projectionTolerance: 0.02,

  /** The roadmap keeps the first few of its samples, and later ones only where they join its parts. */
  roadmap: { samples: 1500, kept: 40, mostNodes: 80 },
  /** Routes keep this many widths from the centre of a bump, where its cost has fallen to a seventh. */
  bumpWidths: 2,
  /** A route may be this much longer for each unit by which it ends nearer its goal. */
  missWeight: 100,
  /** The plan is given up once overruled for this share of its horizon. Its gain would grow large in making up the time. */
  patience: 0.05,

  /** A reading is doubted if it misses the prediction by this share of a range more than any command explains. */
  readingGate: 0.25,
  /** After this many doubted readings in a row, the robot has been pushed, and the next is believed. */
  mostDoubts: 2,
  /** A reading is cut to this many ranges, so that its square is finite in single precision. */
  farthestReading: 1e6,
  /** The estimate of a steady disturbance settles in this share of the horizon, or in ticks, whichever is longer. */
  disturbanceTime: { share: 1 / 6, ticks: 20 },
  /** The estimate is at most this share of a control's range, which bounds its wind-up while the motors are off. */
  mostDisturbance: 0.5,
  /** A robot has arrived within these shares of a range: on axes where it can rest anywhere, and on those of motion. */
  arrival: { place: 0.01, motion: 0.03 },
  /** A tick that goes less than this share of the way to its proposal has made no headway. */
  leastHeadway: 1e-5,
} as const;
