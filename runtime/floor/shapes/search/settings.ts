/** The search's one table. It need only find the right way round things: the elastic band makes that way quick. */
export const settings = {
  /** Routes keep this many half widths beyond the margin, which leaves the band some room to work in. */
  spare: 0.04,
  /** A robot that sets off with fewer half widths than this beyond its margin need keep no spare at first. */
  cramped: 0.3,
  /** Headings at the coarsest level. */
  headings: 16,
  /** The radians that the sharpest arc turns through, which sets the length of all. Shorter ones only add nodes. */
  turn: 0.5,
  /** An arc is at most this many times the body's reach, so that a car that turns widely can still manoeuvre. */
  longestStride: 1,
  /** The side of a coarsest cell, in strides. Under 1, so that a move leaves its cell. */
  cell: 0.9,
  /** Each level halves the cell. The finest, an 18th of a stride, can park a car in a slot little longer than itself. */
  levels: 5,
  /** A pose whose coarse cell is taken waits for this many strides' time for each finer level that it needs. */
  deferral: 20,
  /** On a detour it waits less, since the question is whether the next narrow place can be passed at all. */
  deferralOnDetour: 5,
  /** Poses that each tree may keep at finer levels. It bounds the time to find that there is no way. */
  mostFine: 8000,
  /** After so many nodes, a robot that can turn on the spot keeps one pose in each cell of open floor, to cross it sooner. */
  sparseAfter: 3000,
  /** A tree with fewer nodes waiting than this is taken to be in a tight place. */
  fewWaiting: 12,
  /** A pose that has room for less than this share of a move's turn is given gentler moves too. */
  gentle: 0.03,
  /** The heuristic from the start reaches this many turning radii past a lone goal, so a short trip costs little on any map. */
  beyond: 4,
  /** The weight of the heuristic. Above 1 it trades a slower route for far fewer nodes. */
  greed: 1.8,
  /** An arc that ends with no room to spare counts this share longer, since the robot will slow for it. */
  nearness: 0.15,
  /** Once there is a route, the search goes on for this share of its work so far, for a better. */
  extraShare: 0.1,
  /** While a route that takes this share of the time still seems possible, it goes on for up to this many nodes. */
  promise: 0.45,
  patience: 3000,
  /** It also goes on if the route ends at a goal whose cost to go is over this many times the best. */
  rival: 1.1,
  /** A tree that comes no nearer in so many nodes has stalled. */
  mostStale: 3000,
  /** The detours that are then tried, and how far round the last stall each keeps away, in reaches. */
  detours: 3,
  closed: 2,
  /** The nodes that a search round standing movers may take. The heuristic does not know them, and they may soon go. */
  amongMovers: 6000,
  /** The stretches of a route, in arcs, that a shortcut is tried for. */
  shortcuts: [24, 12, 6],
  /** Nodes between pauses, which is about half a millisecond. */
  slice: 50,
} as const;
