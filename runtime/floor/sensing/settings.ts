/** How scans are read. In metres, seconds and radians, since lasers and people do not scale with the robot. */
export const settings = {
  noise: {
    /** Rays farther apart than this show the shape of the room rather than noise, so the usual noise is supposed. */
    widestRays: 0.035,
    usual: 0.01,
    /** A scan that looks noisier than this is of clutter. */
    most: 0.05,
    /** A range is averaged with this many on each side, where they lie on one surface to within so many deviations. */
    neighbours: 2,
    sameSurface: 3,
  },
  /** How far from its surface a hit may lie: a base, deviations of the noise, and about a degree of the range. */
  tolerance: { base: 0.02, deviations: 2, perMetre: 0.02, most: 0.3 },
  marks: {
    /** A mark this old is background. Its hits go to no track, and no mover takes it back. */
    established: 1,
    /** Routes doubt a mark that has not been hit for this long. Few people stand in a door for longer. */
    lifetime: 20,
    /** A laser may see over what another hits, so it clears another's mark only once that has gone this long unconfirmed. */
    otherSensor: 1,
    /** No reading may be no return, or a dark surface. It clears a mark after this many scans in a row, from close by. */
    silences: 10,
    silentRange: 3,
    /** The most blocks of marks that are checked for age at a scan, and at a new goal. It bounds the time taken. */
    agedPerScan: 4,
    agedPerGoal: 64,
  },
  /** Unknown cells are cleared for at most this many cells along a ray. Beyond, rays are over a cell apart anyway. */
  longestRay: 256,
  /** Most rays cross no unknown cell. One in this many is tried, a different one at each scan, and its neighbours if it does. */
  probeEvery: 4,
  clusters: {
    /** Hits on one thing are no farther apart than this, plus what the rays' spacing and the noise add. */
    gap: 0.12,
    /** Two things no wider than `leg`, and within `stride` of each other, are a pair of legs. */
    leg: 0.28,
    stride: 0.65,
    /** Anything wider is part of the building. A forklift is not. */
    widest: 2.4,
    /** Legs belong to a body of this radius, and no track is given less. */
    person: 0.25,
  },
  tracks: {
    /** The density of a mover's random acceleration, in m²/s³: a walker's velocity drifts by about 0.5 m/s in a second. */
    diffusion: 0.25,
    /** The deviation of the velocity of something just seen, and the least of a measured centre. */
    firstVelocity: 1.2,
    centre: 0.03,
    /** A mover claims the hits within this of its predicted edge, plus two deviations. */
    gate: 0.15,
    /** Something not known to move is looked for this far from its prediction. */
    firstGate: 0.5,
    /** While it has no velocity, it is looked for as far as this speed takes a runner between scans, up to a limit. */
    fastest: 6,
    widestGate: 1.3,
    /** It moves once seen this many times to enter or leave free space. A jump of the localiser counts only once. */
    displacements: 2,
    /** Displacement is measured over at most this long, so that drift of the pose does not add up to any. */
    baseline: 0.6,
    /** The least speed of something that begins to count as moving. */
    slowest: 0.2,
    /** With no displacement for this long, it has stopped, and is marked like any obstacle. */
    standing: 1,
    /** How long a track outlives its last hit, as when one walker passes behind another. */
    coasting: 1,
    /** The most tracks. It bounds the time of a scan. Whatever is left over is marked. */
    most: 64,
  },
  /** The robot may back into ground that one of the latest so many scans saw free, no longer ago than this. */
  rearView: { scans: 12, seconds: 1 },
} as const;
