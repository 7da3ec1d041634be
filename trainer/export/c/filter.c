/*
 * A manoeuvre is a command for this tick, and the rest point to which the backup regulator would take the robot after
 * it. It is safe if that keeps every constraint for ever. Given a safe one and a proposed one, the filter finds how far
 * along the line between them all are safe. Beyond the tabulated responses, their envelopes are the terminal set.
 */
struct manoeuvre {
  float command[M], rest[E];
  float error[D], norm; /* The state at the next tick, less the rest point's. `predict` sets them. */
};

static void step(float next[D], const float state[D], const float command[M]) {
  for (int k = 0; k < D; k++) next[k] = dot(transition[k], state, D) + dot(input[k], command, M);
}

/* Takes the backup regulator's own command. */
static void regulate(struct manoeuvre *manoeuvre, const float state[D]) {
  memcpy(manoeuvre->command, manoeuvre->rest + D, sizeof manoeuvre->command);
  add_product(manoeuvre->command, backup_gain, M, state, manoeuvre->rest);
}

/* The rest point at which a stop from this state ends. */
static void stop_from(float rest[E], const float state[D], const float stop[E][D]) {
  memcpy(rest, rest_centre, sizeof rest_centre);
  add_product(rest, stop, E, state, rest_centre);
}

/* Saturates the command and follows it. Unless `stop` is null, the rest point becomes the end of that stop after it. */
static void predict(struct manoeuvre *manoeuvre, const struct bounds *bounds, const float state[D],
                    const float stop[E][D]) {
  float next[D], scaled[D] = { 0 }, *command = manoeuvre->command;
  for (int j = 0; j < M; j++) command[j] = clamp(command[j], bounds->low[D + j], bounds->high[D + j]);
  step(next, state, command);
  if (stop) stop_from(manoeuvre->rest, next, stop);
  for (int k = 0; k < D; k++) manoeuvre->error[k] = next[k] - manoeuvre->rest[k];
  add_product(scaled, backup_root, D, next, manoeuvre->rest);
  manoeuvre->norm = sqrtf(dot(scaled, scaled, D));
}

static float keep_bounds(const struct bounds *bounds, int n, const struct manoeuvre *safe,
                         const struct manoeuvre *proposed, float share) {
  const int i = response_entries[n];
  const float from = safe->rest[i], to = proposed->rest[i], *envelope = envelopes[n];
  float above = bounds->high[i] - ROUNDING * range[i], below = -bounds->low[i] - ROUNDING * range[i];
  /* A bound that the rest point itself breaks is passed over, so that the robot can be steered back. */
  if (from > above) above = INFINITY;
  if (-from > below) below = INFINITY;
  const float from_tail = envelope[BACKUP_TICKS] * safe->norm, to_tail = envelope[BACKUP_TICKS] * proposed->norm;
  share = lesser(share, share_below(from, to, above - INSET * range[i]));
  share = lesser(share, share_below(-from, -to, below - INSET * range[i]));
  share = lesser(share, share_below(from + from_tail, to + to_tail, above));
  share = lesser(share, share_below(from_tail - from, to_tail - to, below));
  for (int tick = 0; tick < BACKUP_TICKS && share > 0; tick++) {
    const float rest = from + share * (to - from);
    const float spread = envelope[tick] * (safe->norm + share * (proposed->norm - safe->norm));
    if (spread + rest <= above && spread - rest <= below) break;
    const float second = to + dot(responses[n][tick], proposed->error, D);
    if (second <= above && -second <= below) continue;
    const float first = from + dot(responses[n][tick], safe->error, D);
    share = lesser(share, lesser(share_below(first, second, above), share_below(-first, -second, below)));
  }
  return share;
}

static float keep_clear(const struct manoeuvre *safe, const struct manoeuvre *proposed, float share) {
  const float rounding = ROUNDING * POSITION_RANGE, inset = INSET * POSITION_RANGE;
  const float tail = position_envelope[BACKUP_TICKS];
  /* For each obstacle, the least distance of the rest points along the line, or infinity if it is passed over. */
  float gaps[OBSTACLES], normal[POSITIONS], from[POSITIONS], to[POSITIONS];
  for (int n = 0; n < OBSTACLES; n++) {
    const float distance = distance_from(&obstacles[n], safe->rest, normal);
    const float slope = dot(normal, proposed->rest, POSITIONS) - dot(normal, safe->rest, POSITIONS);
    gaps[n] = distance < rounding ? INFINITY : distance + share * lesser(slope, 0) - rounding;
    if (distance < rounding) continue;
    share = stop_at(&obstacles[n], safe->rest, proposed->rest, inset, inset, share);
    share = stop_at(&obstacles[n], safe->rest, proposed->rest, rounding + tail * safe->norm,
                    rounding + tail * proposed->norm, share);
  }
  for (int tick = 0, near = 1; tick < BACKUP_TICKS && near && share > 0; tick++) {
    const float spread = position_envelope[tick] * (safe->norm + share * greater(proposed->norm - safe->norm, 0));
    for (int k = 0; k < POSITIONS; k++) {
      from[k] = safe->rest[k] + dot(responses[k][tick], safe->error, D);
      to[k] = proposed->rest[k] + dot(responses[k][tick], proposed->error, D);
    }
    near = 0;
    for (int n = 0; n < OBSTACLES; n++) {
      if (spread <= gaps[n]) continue;
      near = 1;
      share = stop_at(&obstacles[n], from, to, rounding, rounding, share);
    }
  }
  return share;
}

/* How far it is safe to go from `safe` toward `proposed`, from 0 to 1. */
static float safe_share(const struct bounds *bounds, const struct manoeuvre *safe, const struct manoeuvre *proposed) {
  float share = proposed->norm < INFINITY ? 1 : 0;
  for (int n = 0; n < RESPONSES && share > 0; n++) share = keep_bounds(bounds, n, safe, proposed, share);
  return share > 0 && !ARE_SOFT ? keep_clear(safe, proposed, share) : share;
}

/* Goes a share of the way to another manoeuvre. The prediction is then out of date. */
static void approach(struct manoeuvre *from, const struct manoeuvre *to, float share) {
  if (share == 0) return;
  for (int j = 0; j < M; j++) from->command[j] = to->command[j] + (1 - share) * (from->command[j] - to->command[j]);
  for (int i = 0; i < E; i++) from->rest[i] = to->rest[i] + (1 - share) * (from->rest[i] - to->rest[i]);
}
