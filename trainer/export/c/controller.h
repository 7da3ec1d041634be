/* A controller written by `thetaflow export`. It is C99 in single precision, and needs libm and no heap. */
#ifndef THETAFLOW_H
#define THETAFLOW_H

#include "sizes.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  THETAFLOW_OK,
  THETAFLOW_NO_PLAN,      /* control: there is no goal, so the command stops the robot and holds it. */
  THETAFLOW_BAD_COUNT,    /* fit: give from 1 to THETAFLOW_MOST_GOALS goals. */
  THETAFLOW_BAD_GOAL,     /* fit: a number is not finite, or a curvature is not positive. */
  THETAFLOW_OUT_OF_RANGE, /* fit: a goal is too far or too sharp, for the training or for single precision. */
  THETAFLOW_BAD_STATE,    /* control: x or t is not finite. The command brakes, by dead reckoning if it must. */
  THETAFLOW_VIOLATION     /* control: the state breaks a constraint, and the command steers it back. */
} thetaflow_status;

/* To end at x costs curvature * |x - point|^2 / 2 + offset. */
typedef struct {
  float point[THETAFLOW_STATES], curvature, offset;
} thetaflow_goal;

/* The next three types are private. They are here so that a controller can be a static variable. */

/* The function |root * [y, 1]|^2 / 2 + level, where root is upper triangular. */
typedef struct {
  float root[THETAFLOW_STATES][THETAFLOW_STATES + 1], level;
} thetaflow_form;

/* What a fit leaves of one goal. */
typedef struct {
  thetaflow_form checkpoints[THETAFLOW_CHECKPOINTS];
  float rates[THETAFLOW_FIELD_NUMBERS];                     /* The field's samples, [sample][entry of z]. */
  float rest[THETAFLOW_STATES + THETAFLOW_CONTROLS], level; /* Where the robot can rest, and the cost there. */
} thetaflow_term;

/* What a tick leaves for the next. */
typedef struct {
  float predicted[THETAFLOW_STATES], disturbance[THETAFLOW_CONTROLS];
  float rest[THETAFLOW_STATES + THETAFLOW_CONTROLS], waypoint[THETAFLOW_STATES + THETAFLOW_CONTROLS];
  float last_t, plan_time;
  int started, doubts, overruled_ticks, mode, is_last_waypoint;
} thetaflow_memory;

/* All that a controller keeps. Zeros mean no plan. */
typedef struct {
  thetaflow_term terms[THETAFLOW_MOST_GOALS];
  volatile int count, is_new;
  thetaflow_memory memory;
} thetaflow_controller;

/*
 * Plans for the best of `count` goals. Unless it returns THETAFLOW_OK, it has changed nothing. On one core,
 * thetaflow_control may interrupt it, and brakes until the new plan is ready.
 */
thetaflow_status thetaflow_fit(thetaflow_controller *controller, const thetaflow_goal *goals, int count);

/*
 * Call this every THETAFLOW_PERIOD seconds, with the state x and the seconds t since the fit. Whatever it returns, u
 * is finite and within the bounds on the control, and is the command to send.
 */
thetaflow_status thetaflow_control(thetaflow_controller *controller, const float x[THETAFLOW_STATES], float t,
                                   float u[THETAFLOW_CONTROLS]);

/* Drops the plan, so that the next ticks stop the robot. */
void thetaflow_cancel(thetaflow_controller *controller);

#ifdef __cplusplus
}
#endif
#endif
