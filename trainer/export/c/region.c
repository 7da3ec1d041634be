/* The rest points that keep the constraints, and the straight lines between them. */

/* The signed distance from an obstacle, and the direction in which it grows. */
static inline float distance_from(const struct obstacle *obstacle, const float *point, float normal[POSITIONS]) {
  float depth = -INFINITY;
  int nearest = 0;
  UNROLL for (int k = 0; k < POSITIONS; k++) {
    const float below = obstacle->low[k] - point[k], above = point[k] - obstacle->high[k];
    normal[k] = above > 0 ? above : below > 0 ? -below : 0;
    if (greater(above, below) > depth) nearest = k;
    depth = greater(depth, greater(above, below));
  }
  const float length = sqrtf(dot(normal, normal, POSITIONS));
  UNROLL for (int k = 0; k < POSITIONS; k++) {
    if (length > 0) normal[k] /= length;
    else if (k == nearest) normal[k] = 2 * point[k] < obstacle->low[k] + obstacle->high[k] ? -1 : 1;
  }
  return (length > 0 ? length : depth) - obstacle->radius;
}

/*
 * Lowers the `share` of a line to its first contact, for a clearance that goes from `near` to `far` along it. The
 * distance is convex along the line, so Newton's method never passes that point, and a line that recedes is clear.
 */
static float stop_at(const struct obstacle *obstacle, const float *from, const float *to, float near, float far,
                     float share) {
  float reached = 0, line[POSITIONS], point[POSITIONS], normal[POSITIONS];
  UNROLL for (int k = 0; k < POSITIONS; k++) {
    /* Most lines lie wholly to one side. */
    const float gap = greater(lesser(from[k], to[k]) - obstacle->high[k], obstacle->low[k] - greater(from[k], to[k]));
    if (gap > obstacle->radius + near + far) return share;
    line[k] = to[k] - from[k];
  }
  for (int step = 0; step < CONTACT_STEPS; step++) {
    UNROLL for (int k = 0; k < POSITIONS; k++) point[k] = from[k] + reached * line[k];
    const float gap = distance_from(obstacle, point, normal) - near - reached * (far - near);
    const float approach = far - near - dot(normal, line, POSITIONS);
    if (approach <= 0) return share;
    if (gap <= 0) break;
    reached += gap / approach;
    if (reached >= share) return share;
  }
  return reached;
}

/* How far along the line from one value to another it stays below `bound`, or at least gets no worse. */
static inline float share_below(float from, float to, float bound) {
  return to <= bound || to <= from ? 1 : greater((bound - from) / (to - from), 0);
}

/* Whether a state or a rest point, with `size` entries, lies this share of each range within the constraints. */
static int is_within(const struct bounds *bounds, const float *point, int size, float inset) {
  float normal[POSITIONS];
  for (int i = 0; i < size; i++) {
    if (lesser(point[i] - bounds->low[i], bounds->high[i] - point[i]) < inset * range[i]) return 0;
  }
  for (int n = 0; n < OBSTACLES && !ARE_SOFT; n++) {
    if (distance_from(&obstacles[n], point, normal) < inset * POSITION_RANGE) return 0;
  }
  return 1;
}

/* Moves a rest point to agree with a state in whatever no control can change. */
static void conserve(float point[E], const float state[D]) {
  if (CONSERVES) add_product(point, conserved, E, state, point);
}

/*
 * Moves a rest point to the nearest that lies well within the constraints, and says whether it got there. Each
 * obstacle is left along its normal, and bounds are met by Hildreth's method.
 */
static int project(const struct bounds *bounds, float point[E]) {
  float multipliers[E] = { 0 }, normal[POSITIONS];
  for (int sweep = 0; sweep < PROJECTION_SWEEPS; sweep++) {
    int settled = 1;
    for (int n = 0; n < OBSTACLES && !ARE_SOFT; n++) {
      const float depth = GOAL_INSET * POSITION_RANGE - distance_from(&obstacles[n], point, normal);
      float reach = 0;
      if (depth < PROJECTION_TOLERANCE * POSITION_RANGE) continue;
      settled = 0;
      for (int i = 0; i < POSITIONS; i++) reach += normal[i] * dot(moves[i], normal, POSITIONS);
      for (int i = 0; i < POSITIONS && reach > 0; i++) add_scaled(point, depth / reach * normal[i], moves[i], E);
    }
    for (int i = 0; i < E; i++) {
      const float reach = moves[i][i], inset = GOAL_INSET * range[i], released = point[i] - multipliers[i] * reach;
      const float change = clamp(released, bounds->low[i] + inset, bounds->high[i] - inset) - point[i];
      if (!(reach > 0) || change == 0) continue;
      multipliers[i] += change / reach;
      add_scaled(point, change / reach, moves[i], E);
      settled &= fabsf(change) < PROJECTION_TOLERANCE * range[i];
    }
    if (settled) return is_within(bounds, point, E, INSET);
  }
  return 0;
}

/* The share of the line between two rest points that a route may use. */
static float clear_share(const struct bounds *bounds, const float from[E], const float to[E]) {
  const float inset = ROUTE_INSET * POSITION_RANGE;
  float share = 1, normal[POSITIONS];
  for (int i = 0; i < E; i++) {
    share = lesser(share, share_below(from[i], to[i], bounds->high[i] - ROUTE_INSET * range[i]));
    share = lesser(share, share_below(-from[i], -to[i], -bounds->low[i] - ROUTE_INSET * range[i]));
  }
  for (int n = 0; n < OBSTACLES; n++) {
    /* A line may end in a soft obstacle, if it goes no deeper on the way. */
    const float clearance = ARE_SOFT ? lesser(distance_from(&obstacles[n], to, normal) - inset, 0) : inset;
    share = stop_at(&obstacles[n], from, to, clearance, clearance, share);
  }
  return share;
}

static float length_between(const float from[E], const float to[E]) {
  float squares = 0;
  UNROLL for (int k = 0; k < D; k++) squares += rests_anywhere[k] * (to[k] - from[k]) * (to[k] - from[k]);
  return sqrtf(squares);
}
