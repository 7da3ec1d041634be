/* A controller written by `thetaflow export`. Its numbers and its networks are in thetaflow_tables.h. */
#include "thetaflow.h"

#include <math.h>
#include <string.h>

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "The controller relies on NaN and infinity: compile it without -ffast-math and -ffinite-math-only."
#endif

/* A rest point has E entries: a state, and then the control that holds it. */
enum { D = THETAFLOW_STATES, M = THETAFLOW_CONTROLS, E = D + M, MOST_INPUTS = D > M ? D : M };

/* Some ticks of optimal control: y moves to [v, y, 1] * motion, which costs (|v|^2 + |cost * [y, 1]|^2) / 2. */
struct span { float motion[MOST_INPUTS + D + 1][D], cost[D][D + 1]; };
struct layer { const float *weights, *bias; int inputs, outputs, sine; };
struct bounds { float low[E], high[E]; };
/* The points within `radius` of a box. The radius includes the margin. If ARE_SOFT, only routes heed them. */
struct obstacle { float low[D], high[D], radius; };

#include "algebra.c"

#include "thetaflow_tables.h"

#include "riccati.c"

#if LEARNED
#include "correction.c"
#endif

#include "plan.c"

#include "region.c"

#include "filter.c"

#include "router.c"

#include "tick.c"

static void solve_goals(thetaflow_term *terms, const thetaflow_goal *goals, int count) {
  /* Only the differences between offsets matter, so a large one costs no precision. */
  float least = INFINITY;
  for (int i = 0; i < count; i++) least = lesser(least, goals[i].offset);
  for (int i = 0; i < count; i++) {
    terms[i].level = (goals[i].offset - least) / COST_UNIT;
    solve_one(&terms[i], &goals[i]);
  }
  place_goals(terms, goals, count);
}

thetaflow_status thetaflow_fit(thetaflow_controller *controller, const thetaflow_goal *goals, int count) {
  /* No compiler moves work across a call that it cannot see into, so a tick never finds a plan half made. */
  void (*const volatile solve)(thetaflow_term *, const thetaflow_goal *, int) = solve_goals;
  if (!goals || count < 1 || count > THETAFLOW_MOST_GOALS) return THETAFLOW_BAD_COUNT;
  for (int i = 0; i < count; i++) {
    const thetaflow_status status = check(&goals[i]);
    if (status != THETAFLOW_OK) return status;
  }
  controller->count = 0;
  solve(controller->terms, goals, count);
  controller->is_new = 1;
  controller->count = count;
  return THETAFLOW_OK;
}

thetaflow_status thetaflow_control(thetaflow_controller *controller, const float x[THETAFLOW_STATES], float t,
                                   float u[THETAFLOW_CONTROLS]) {
  struct tick tick;
  thetaflow_memory *memory = &controller->memory;
  const int count = controller->count, has_state = all_finite(x, D), is_valid = has_state && isfinite(t);
  if (!has_state && !memory->started) {
    memcpy(u, rest_centre + D, M * sizeof *u);
    return THETAFLOW_BAD_STATE;
  }
  const int is_new = count > 0 && is_valid && controller->is_new;
  if (is_new) controller->is_new = 0;
  begin_tick(&tick, memory, has_state ? x : NULL, isfinite(t) ? t : memory->last_t + THETAFLOW_PERIOD, is_new);
  if (count > 0 && is_valid) propose(&tick, memory, controller->terms, count);
  else brake(&tick, memory);
  end_tick(&tick, memory, u);
  if (!is_valid) return THETAFLOW_BAD_STATE;
  if (count == 0) return THETAFLOW_NO_PLAN;
  return is_within(&constraints, tick.state, D, 0) ? THETAFLOW_OK : THETAFLOW_VIOLATION;
}

void thetaflow_cancel(thetaflow_controller *controller) { controller->count = 0; }
