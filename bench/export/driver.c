/*
 * Serves an exported controller named "robot" on standard input and output, on the host or on an emulated Cortex-M.
 * A request is a command and a number, then the goals of a fit or the state of a tick. All are floats.
 */
#include <stdint.h>
#include "robot.h"

enum command { FIT, CONTROL, CANCEL };

#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#include <semihost.h>

#define SYSTICK ((volatile uint32_t *)0xE000E010) /* Control, reload value, present value. */
#define SYSTICK_MASK 0xFFFFFFu
/* With `-icount shift=0` an instruction takes 1 ns, and the board's clock runs at 25 MHz. */
#define INSTRUCTIONS_A_COUNT 40
#define PAINT 0xA5C3A5C3u
#define PAINTED_WORDS 16384

extern uint32_t __stack[];
static int input, output;
static volatile uint32_t *untouched;

static void set_up(void) {
  volatile uint32_t *top = (uint32_t *)__builtin_frame_address(0) - 64;
  untouched = (uint32_t *)((uintptr_t)__stack - 4 * PAINTED_WORDS);
  for (volatile uint32_t *word = untouched; word < top; word++) *word = PAINT;
  input = sys_semihost_open(":tt", SH_OPEN_R);
  output = sys_semihost_open(":tt", SH_OPEN_W);
  SYSTICK[1] = SYSTICK_MASK;
  SYSTICK[0] = 5; /* Enabled, on the processor's clock. */
}

static long receive_some(char *bytes, long size) { return size - (long)sys_semihost_read(input, bytes, size); }
static int send(const void *bytes, long size) { return sys_semihost_write(output, bytes, size) == 0; }
static uint32_t now(void) { return SYSTICK[2]; }
static float instructions_since(uint32_t then) { return (float)((then - now()) & SYSTICK_MASK) * INSTRUCTIONS_A_COUNT; }

static float deepest_stack(void) {
  volatile uint32_t *word = untouched;
  while (*word == PAINT) word++;
  return (float)((uintptr_t)__stack - (uintptr_t)word);
}

#else
#include <unistd.h>

static void set_up(void) {}
static long receive_some(char *bytes, long size) { return read(0, bytes, size); }
static int send(const void *bytes, long size) { return write(1, bytes, size) == size; }
static uint32_t now(void) { return 0; }
static float instructions_since(uint32_t then) { return (float)then; }
static float deepest_stack(void) { return 0; }
#endif

static int receive(void *into, long size) {
  for (long got = 0, more; got < size; got += more) {
    if ((more = receive_some((char *)into + got, size - got)) <= 0) return 0;
  }
  return 1;
}

static robot_controller controller;

int main(void) {
  struct { float command, number; } request;
  struct { float status, instructions, stack, u[ROBOT_CONTROLS]; } reply = { 0 };
  robot_goal goals[ROBOT_MOST_GOALS + 1];
  float x[ROBOT_STATES];
  set_up();
  while (receive(&request, sizeof request)) {
    if (request.command == FIT && !receive(goals, (long)request.number * (long)sizeof *goals)) return 1;
    if (request.command == CONTROL && !receive(x, sizeof x)) return 1;
    const uint32_t then = now();
    if (request.command == FIT) reply.status = robot_fit(&controller, goals, (int)request.number);
    if (request.command == CONTROL) reply.status = robot_control(&controller, x, request.number, reply.u);
    if (request.command == CANCEL) robot_cancel(&controller);
    reply.instructions = instructions_since(then);
    reply.stack = deepest_stack();
    if (!send(&reply, sizeof reply)) return 1;
  }
  return 0;
}
