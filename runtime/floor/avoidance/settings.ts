/** How a robot steers among movers. Times and costs are in manoeuvre times, and lengths in radii. */
export const settings = {
  /** How far a mover's velocity is trusted. Its wariness runs from 0, for a robot like this one, to 1. */
  movers: {
    /** Wariness is 1 where the velocity is uncertain by this share of the robot's top speed. */
    uncertain: 0.15,
    /** No robot's velocity jumps by this share of its top speed, beyond what its limits allow. */
    jump: 0.2,
    /** The uncertainty that a jump showed falls by a factor of e in this time, which spans an encounter. */
    memory: 20,
    /** A velocity is steady if it changes at less than this share of the robot's acceleration. */
    drift: 0.3,
    /** Radii that differ by less than this share are the same. */
    sameSize: 0.1,
    /** A mover stands if it is slower than this share of the robot's top speed. */
    standstill: 0.04,
  },
  search: {
    /** Manoeuvres tried at each tick. One in `fresh` is new, and the others are changes to the best so far. */
    samples: 32,
    fresh: 2,
    /** During a manoeuvre, the policy is tried again after this many ticks. */
    policyInterval: 4,
    /** A manoeuvre must be this much cheaper than the policy, which drives better than a rollout shows. */
    preference: 0.06,
    /** A robot that has stalled stands still, unless moving would gain this much. */
    hysteresis: 0.15,
  },
  manoeuvre: {
    /** The steps of a manoeuvre, and of every rollout. */
    steps: 16,
    /** The share of new manoeuvres that end in a stop. */
    stopping: 0.2,
    /** The fastest reversing that is tried, as a share of the top speed. */
    reverse: 0.25,
    /** The share of changes that are to the turns, and the largest change to a turn, in radians, and to a speed. */
    turning: 0.65,
    turnChange: 0.9,
    speedChange: 0.8,
  },
  rollout: {
    /** How far it looks ahead, at a wariness of 0 and of 1. An uncertain course says little of the far future. */
    horizon: { sure: 2.05, wary: 1.85 },
    /** For a robot that has stalled, the horizon grows by itself in each `growth`, up to `longest` times. */
    growth: 1,
    longest: 2,
    /** The cost of being stopped by a wall from top speed. */
    wall: 3,
    /** The share of its acceleration that it plans to brake with for its goal. */
    braking: 0.8,
    /** The cost of a unit of time at full acceleration of either velocity. */
    effort: 0.004,
    /** The cost of aiming a radian off the route throughout, so that a robot that waits faces its way. */
    aside: 0.02,
    /** The cost of aiming a radian to the left throughout, at a wariness of 0, so that robots that meet all keep right. */
    left: 1.2,
  },
  risk: {
    /** The most movers that are weighed at one tick. The braking check sees all. */
    weighed: 16,
    /** The gap to keep from a mover that stands. */
    standingGap: 0.3,
    /** That from one that moves, and what is added for each unit of length that it will have travelled. */
    gap: 0.7,
    spread: 0.09,
    /** The cost of a unit of time at a mover's edge. Unless the mover stands, it halves with each `contactHalfLife`. */
    contact: 15,
    contactHalfLife: 0.85,
    /**
     * A mover that turns toward the robot from close by cannot be dodged. So there is a lesser cost wherever a mover could
     * get to in `reaction` from where it was `lag` ago. Both are in the time that the robot takes to step aside by the two
     * radii, since a small mover is soon dodged.
     */
    reaction: 0.85,
    lag: 0.88,
    /** That cost for a unit of time at the centre, at a wariness of 0 and of 1. It halves with each `turningHalfLife`. */
    turning: { sure: 2, wary: 6.2 },
    turningHalfLife: 0.8,
  },
  giveWay: {
    /** A robot is held if it stays within `stay` of one place, with a mover ahead that is no further off than `gap`. */
    stay: 1,
    gap: 4,
    /** How long the first of two robots is held before it gives way, and how long the second is, in case the first cannot. */
    first: 1,
    second: 3.5,
    duration: 3,
    /** It gives way once in a place this wide. A mover that did not take the chance will not take another. */
    place: 3,
    /** Meanwhile it takes a standing mover to approach at this share of its own top speed. */
    approach: 0.5,
  },
  separation: {
    /** A mover is a peer, which keeps the same rule, up to this wariness. */
    peer: 0.5,
    /** The straight pieces that stand for a pair of braking paths. */
    pieces: 5,
    /** The rate, in 1/s, at which a robot may use up the room that braking would leave. */
    consumption: 4,
    /** A mover's braking path may curve, which its velocity does not show. This share of its length is kept beside it. */
    curving: 0.15,
    /** A mover is closing in if it uses up room at over this share of its speed. */
    closing: 0.2,
  },
} as const;
