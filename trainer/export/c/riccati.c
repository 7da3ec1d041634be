/*
 * The cost to go of one goal, where there are no obstacles. Riccati's equation is stiff, and its usual recursion
 * subtracts large numbers. So a cost to go is kept as a sum of squares, and moves only by reflections, over spans of
 * ticks that were solved in advance.
 */

/* What one of a span's inputs costs, as a row on itself and on all that follows it. */
static const float input_cost[MOST_INPUTS + D + 1] = { 1 };

/* The squares of a cost to go, as functions of [v, y, 1] before a span with this many inputs v: [column][square]. */
static void pull_back(float columns[][D], const thetaflow_form *after, const struct span *span, int inputs) {
  for (int c = 0; c <= inputs + D; c++) {
    UNROLL for (int i = 0; i < D; i++) columns[c][i] = dot(after->root[i] + i, span->motion[c] + i, D - i);
  }
  for (int i = 0; i < D; i++) columns[inputs + D][i] += after->root[i][D];
}

/* Householder's reflection. It moves the first of `count` columns wholly into one more square, `own`, giving `row`. */
static void reflect(float *row, const float *own, float columns[][D], int count) {
  float pivot[D];
  UNROLL for (int k = 0; k < D; k++) pivot[k] = columns[0][k];
  const float norm = sqrtf(own[0] * own[0] + dot(pivot, pivot, D)), head = own[0] + norm, scale = 1 / (norm * head);
  row[0] = norm;
  for (int c = 1; c < count; c++) {
    const float share = scale * (head * own[c] + dot(pivot, columns[c], D));
    add_scaled(columns[c], -share, pivot, D);
    row[c] = share * head - own[c];
  }
}

/* Puts a span before the cost to go `after`, which may be `form` itself. Only the upper triangle is written. */
static void add_span(thetaflow_form *form, const thetaflow_form *after, const struct span *span) {
  float columns[2 * D + 1][D], row[2 * D + 1], level = after->level;
  pull_back(columns, after, span, D);
  for (int j = 0; j < D; j++) {
    /* The best v makes this row zero, and what is left of it is the cost of the noise. */
    reflect(row, input_cost, columns + j, 2 * D + 1 - j);
    level += logf(row[0]);
  }
  for (int i = 0; i < D; i++) reflect(form->root[i] + i, span->cost[i] + i, columns + D + i, D + 1 - i);
  form->level = level + dot(columns[2 * D], columns[2 * D], D) / 2;
}

/* The cost to go with up to STRIDE more ticks than `after`. Unless there are none, it is made in `form`. */
static const thetaflow_form *add_ticks(thetaflow_form *form, const thetaflow_form *after, int ticks) {
  for (int digit = 0; ticks > 0; digit++, ticks /= RADIX) {
    if (ticks % RADIX == 0) continue;
    add_span(form, after, &spans[digit][ticks % RADIX - 1]);
    after = form;
  }
  return after;
}

/* One goal's cost to go at one state. The best input v for this tick makes the upper triangle law * [v, y, 1] zero. */
struct reading {
  float level, slope[D], law[M][M + D + 1];
};

static void read_quadratic(struct reading *reading, const thetaflow_form *checkpoints, int ticks, const float y[D]) {
  thetaflow_form form;
  const thetaflow_form *next = add_ticks(&form, &checkpoints[(ticks - 1) / STRIDE], (ticks - 1) % STRIDE);
  float columns[M + D + 1][D], *later = columns[M + D], now[D];
  pull_back(columns, next, &one_tick, M);
  reading->level = next->level;
  for (int j = 0; j < M; j++) {
    reflect(reading->law[j] + j, input_cost, columns + j, M + D + 1 - j);
    reading->level += logf(reading->law[j][j]);
  }
  /* What is left is the squares of this tick's own cost, and those of all later ticks. */
  for (int k = 0; k < D; k++) {
    now[k] = dot(one_tick.cost[k], y, D) + one_tick.cost[k][D];
    add_scaled(later, y[k], columns[M + k], D);
  }
  reading->level += (dot(now, now, D) + dot(later, later, D)) / 2;
  for (int k = 0; k < D; k++) reading->slope[k] = dot(columns[M + k], later, D);
  for (int k = 0; k < D; k++) add_scaled(reading->slope, now[k], one_tick.cost[k], D);
}

/* Adds `weight` times the best control to hold for one tick, when the state after it also pays the slope `extra`. */
static void add_held(float u[M], float weight, const struct reading *reading, const float y[D], const float extra[D]) {
  const float(*law)[M + D + 1] = reading->law;
  float v[M + D + 1];
  memcpy(v + M, y, D * sizeof *y);
  v[M + D] = 1;
  for (int j = 0; j < M; j++) {
    v[j] = dot(one_tick.motion[j], extra, D);
    for (int i = 0; i < j; i++) v[j] -= law[i][j] * v[i];
    v[j] /= law[j][j];
  }
  for (int j = M - 1; j >= 0; j--) v[j] = -(v[j] + dot(law[j] + j + 1, v + j + 1, M + D - j)) / law[j][j];
  for (int j = 0; j < M; j++) u[j] += weight * dot(held_gain[j], v, M + D + 1);
}
