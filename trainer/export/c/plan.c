/* A plan: one term for each goal, and their soft minimum. It works in unit coordinates y, which span [-1, 1]. */

static void to_unit(float y[D], const float x[D]) {
  for (int k = 0; k < D; k++) y[k] = (x[k] - domain_centre[k]) / half_width[k];
}

/* The goal as the sum over k of curvatures[k] * (y[k] - centre[k])^2 / 2. */
static void to_unit_bowl(float curvatures[D], float centre[D], const thetaflow_goal *goal) {
  to_unit(centre, goal->point);
  for (int k = 0; k < D; k++) curvatures[k] = goal->curvature * half_width[k] * half_width[k] / COST_UNIT;
}

static thetaflow_status check(const thetaflow_goal *goal) {
  float curvatures[D], centre[D];
  if (!(all_finite(goal->point, D) && isfinite(goal->offset))) return THETAFLOW_BAD_GOAL;
  if (!(goal->curvature > 0 && isfinite(goal->curvature))) return THETAFLOW_BAD_GOAL;
  to_unit_bowl(curvatures, centre, goal);
  for (int k = 0; k < D; k++) {
    if (!(curvatures[k] <= SHARPEST_GOAL && fabsf(centre[k]) <= FARTHEST_GOAL)) return THETAFLOW_OUT_OF_RANGE;
  }
#if LEARNED
  float descriptor[DESCRIPTOR_SIZE];
  if (!describe(descriptor, curvatures, centre)) return THETAFLOW_OUT_OF_RANGE;
#endif
  return THETAFLOW_OK;
}

/* The term's level must hold the goal's offset. */
static void solve_one(thetaflow_term *term, const thetaflow_goal *goal) {
  float curvatures[D], centre[D];
  thetaflow_form *forms = term->checkpoints;
  to_unit_bowl(curvatures, centre, goal);
  memset(forms, 0, sizeof *forms);
  forms->level = term->level;
  for (int k = 0; k < D; k++) {
    forms->root[k][k] = sqrtf(curvatures[k]);
    forms->root[k][D] = -forms->root[k][k] * centre[k];
  }
  for (int n = 1; n < THETAFLOW_CHECKPOINTS; n++) add_ticks(&forms[n], &forms[n - 1], STRIDE);
#if LEARNED
  sample_field(term, curvatures, centre);
#endif
}

/* The plan's control with `left` seconds to go. Each term has its own, and they are weighed as the terms are. */
static void plan_command(float u[M], const thetaflow_term *terms, int count, const float x[D], float left) {
  const int ticks = (int)clamp(ceilf(left / THETAFLOW_PERIOD - HALF_TICK), 1, TICKS);
  struct reading readings[THETAFLOW_MOST_GOALS];
  float y[D], weights[THETAFLOW_MOST_GOALS] = { 0 }, extra[D] = { 0 };
  to_unit(y, x);
  for (int i = 0; i < count; i++) {
    read_quadratic(&readings[i], terms[i].checkpoints, ticks, y);
    weights[i] = readings[i].level;
  }
#if LEARNED
  float corrected[THETAFLOW_MOST_GOALS];
  memcpy(corrected, weights, sizeof weights);
  correct(corrected, extra, terms, count, clamp(left, THETAFLOW_PERIOD, THETAFLOW_HORIZON) / THETAFLOW_HORIZON, y);
#endif
  soft_min(weights, count);
#if LEARNED
  /* The correction has a slope of its own, and also shifts weight among the terms' slopes. */
  for (int i = 0; i < count; i++) add_scaled(extra, corrected[i] - weights[i], readings[i].slope, D);
#endif
  memset(u, 0, M * sizeof *u);
  for (int i = 0; i < count; i++) add_held(u, weights[i], &readings[i], y, extra);
}
