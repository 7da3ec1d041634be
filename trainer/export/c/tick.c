/*
 * The stages of a tick. The robot follows its plan through the filter until the horizon. After that, or once the filter
 * has overruled the plan for long, it moves its rest point along a route to the goal, as a reference governor does.
 */
enum mode { STOPPING, HOLDING, FOLLOWING_PLAN, FOLLOWING_ROUTE };

struct tick {
  float state[D];       /* The state that is believed. */
  struct bounds bounds; /* The constraints, on the command with its disturbance. */
  struct manoeuvre safe, proposed;
};

/*
 * Compares a reading, which may be null, with what the last command should have led to, and estimates the disturbance.
 * Returns whether the robot is no longer where the last tick left it.
 */
static int observe(float state[D], thetaflow_memory *memory, const float *reading, float periods, int restarted) {
  int plausible = reading && memory->started, is_near = plausible;
  for (int k = 0; k < D && reading; k++) {
    const float error = fabsf(reading[k] - memory->predicted[k]);
    plausible &= error <= gate[k] * greater(periods, 1);
    is_near &= error <= tolerance[k];
  }
  const int doubted = !reading || (!plausible && !restarted && memory->doubts < MOST_DOUBTS);
  memory->doubts = !reading ? MOST_DOUBTS : doubted ? memory->doubts + 1 : 0;
  for (int k = 0; k < D; k++) {
    const float farthest = FARTHEST_READING * range[k];
    state[k] = clamp(doubted ? memory->predicted[k] : reading[k], rest_centre[k] - farthest, rest_centre[k] + farthest);
  }
  if (doubted) return 0;
  if (!plausible) memset(memory->disturbance, 0, sizeof memory->disturbance);
  if (plausible && !restarted && fabsf(periods - 1) <= 0.5f) {
    add_product(memory->disturbance, observer_gain, M, reading, memory->predicted);
  }
  for (int j = 0; j < M; j++) {
    const float most = MOST_DISTURBANCE * range[D + j];
    memory->disturbance[j] = clamp(memory->disturbance[j], -most, most);
  }
  return restarted ? !is_near : !plausible;
}

/* An LQR stays stable at half its gain. One that saturates by more may diverge, and needs another rest point. */
static int exceeds_gain_margin(const struct manoeuvre *manoeuvre, const struct bounds *bounds) {
  for (int j = 0; j < M; j++) {
    const float halved = (manoeuvre->command[j] + manoeuvre->rest[D + j]) / 2;
    if (halved < bounds->low[D + j] || halved > bounds->high[D + j]) return 1;
  }
  return 0;
}

static void begin_stop(struct manoeuvre *manoeuvre, const struct tick *tick, const float stop[E][D]) {
  stop_from(manoeuvre->rest, tick->state, stop);
  regulate(manoeuvre, tick->state);
  predict(manoeuvre, &tick->bounds, tick->state, NULL);
}

/* Reads the clock and the state, and sets the manoeuvre that is known to be safe. */
static void begin_tick(struct tick *tick, thetaflow_memory *memory, const float *reading, float t, int is_new_plan) {
  struct manoeuvre *safe = &tick->safe, firm;
  float periods = (t - memory->last_t) / THETAFLOW_PERIOD;
  const int restarted = !(memory->started && periods >= 0 && periods <= LONGEST_GAP);
  if (restarted || periods == 0) periods = 1;
  const int displaced = observe(tick->state, memory, reading, periods, restarted);
  memory->started = 1;
  memory->last_t = t;
  /* The plan's own time moves on even if the caller's clock stands still. */
  memory->plan_time = greater(t, is_new_plan || restarted ? 0 : memory->plan_time + periods * THETAFLOW_PERIOD);
  if (is_new_plan || restarted) {
    memory->overruled_ticks = 0;
    if (memory->mode == FOLLOWING_ROUTE) memory->mode = STOPPING;
  }

  tick->bounds = constraints;
  add_scaled(tick->bounds.low + D, 1, memory->disturbance, M);
  add_scaled(tick->bounds.high + D, 1, memory->disturbance, M);
  memcpy(safe->rest, memory->rest, sizeof safe->rest);
  conserve(safe->rest, tick->state);
  regulate(safe, tick->state);
  if (displaced || exceeds_gain_margin(safe, &tick->bounds)) {
    /* With no safe manoeuvre to go on from, it takes the firmest stop that the bounds allow. */
    begin_stop(safe, tick, gentle_stop);
    begin_stop(&firm, tick, firm_stop);
    approach(safe, &firm, safe_share(&tick->bounds, safe, &firm));
    memory->mode = STOPPING;
  }
  predict(safe, &tick->bounds, tick->state, NULL);
}

static void propose_waypoint(struct tick *tick, const thetaflow_memory *memory) {
  memcpy(tick->proposed.rest, memory->waypoint, sizeof memory->waypoint);
  conserve(tick->proposed.rest, tick->state);
  regulate(&tick->proposed, tick->state);
  predict(&tick->proposed, &tick->bounds, tick->state, NULL);
}

static void brake(struct tick *tick, thetaflow_memory *memory) {
  if (memory->mode != HOLDING || !is_within(&tick->bounds, tick->safe.rest, E, LEAST_INSET)) {
    memory->mode = STOPPING;
    stop_from(memory->waypoint, tick->state, gentle_stop);
    retreat(&tick->bounds, memory->waypoint);
  }
  propose_waypoint(tick, memory);
}

static void propose(struct tick *tick, thetaflow_memory *memory, const thetaflow_term *terms, int count) {
  const float left = THETAFLOW_HORIZON - memory->plan_time;
  if (!is_within(&tick->bounds, tick->safe.rest, E, LEAST_INSET)) {
    brake(tick, memory);
  } else if (left > THETAFLOW_PERIOD / 2 && memory->overruled_ticks < PATIENCE_TICKS) {
    memory->mode = FOLLOWING_PLAN;
    plan_command(tick->proposed.command, terms, count, tick->state, left);
    predict(&tick->proposed, &tick->bounds, tick->state, gentle_stop);
  } else {
    if (memory->mode != FOLLOWING_ROUTE) route(memory, &tick->bounds, tick->safe.rest, terms, count);
    memory->mode = FOLLOWING_ROUTE;
    propose_waypoint(tick, memory);
  }
}

/* Filters the proposal, holds the command to its bounds, and remembers it. */
static void end_tick(struct tick *tick, thetaflow_memory *memory, float u[M]) {
  struct manoeuvre *safe = &tick->safe, *proposed = &tick->proposed;
  const int mode = memory->mode;
  float share = safe_share(&tick->bounds, safe, proposed);
  if (mode == FOLLOWING_PLAN && share < 1 && proposed->norm < INFINITY) {
    /* The command may yet pass with a shorter stop after it: the firmest that the bounds allow. */
    struct manoeuvre firm = *proposed;
    predict(&firm, &tick->bounds, tick->state, firm_stop);
    approach(proposed, &firm, safe_share(&tick->bounds, proposed, &firm));
    predict(proposed, &tick->bounds, tick->state, NULL);
    share = safe_share(&tick->bounds, safe, proposed);
  }
  approach(safe, proposed, share);
  for (int j = 0; j < M; j++) {
    u[j] = clamp(safe->command[j] - memory->disturbance[j], constraints.low[D + j], constraints.high[D + j]);
  }

  memcpy(memory->rest, safe->rest, sizeof memory->rest);
  step(memory->predicted, tick->state, safe->command);
  if (mode == FOLLOWING_PLAN && share < 0.5f) memory->overruled_ticks++;
  if (mode == STOPPING && share == 1) memory->mode = HOLDING;
  /* At a waypoint the rest of the route is found anew. Among soft obstacles, the robot itself must get there. */
  int is_at_waypoint = share == 1;
  for (int k = 0; k < D && ARE_SOFT; k++) is_at_waypoint &= fabsf(tick->state[k] - safe->rest[k]) <= tolerance[k];
  if (mode == FOLLOWING_ROUTE && is_at_waypoint && !memory->is_last_waypoint) memory->mode = STOPPING;
}
