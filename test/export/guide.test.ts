// The guide's command and its main loop, with a linear quadrotor in place of the firmware's own functions.
import { readdirSync, readFileSync } from "node:fs";
import { thetaflow } from "../cli/terminal.js";
import { assertClose } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";
import { decodeBundle } from "../../formats/codec.js";
import { constant } from "../../trainer/export/c-text.js";
import { runProgram } from "./compile.js";
import { testWith } from "./tools.js";

const guide = readFileSync("docs/operator/embedded.md", "utf8");

const firmware = ({ A, B }) => `
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  #include "quad12.h"
  ${constant("float A[12][12]", A)}
  ${constant("float B[12][4]", B)}
  static float state[12] = { -1.5f };
  static int ticks;
  void wait_for_tick(void) {
    if (++ticks == 500) exit(printf("%f %f %f", (double)state[0], (double)state[1], (double)state[2]) < 0);
  }
  int receive_target(float position[3]) { return position[0] = 1.5f, position[2] = 0.5f, ticks == 10; }
  void estimate_state(float x[12]) { memcpy(x, state, sizeof state); }
  void report(quad12_status status) { if (status != (ticks < 10 ? QUAD12_NO_PLAN : QUAD12_OK)) exit(1); }
  void set_motors(const float u[4]) {
    for (int step = 0; step < 20 * 12; step++) {
      for (int k = 0, i = step % 12; k < 16; k++) state[i] += 0.001f * (k < 12 ? A[i][k] * state[k] : B[i][k - 12] * u[k - 12]);
    }
  }\n`;

testWith(["cc"], "the guide's main loop flies to its target", async (t) => {
  const at = folderWith(t);
  const [, command] = /^npx thetaflow (.*) firmware$/m.exec(guide);
  t.is((await thetaflow(...command.split(" "), at())).code, 0);
  const printed = runProgram(t, {
    ...Object.fromEntries(readdirSync(at()).map((name) => [name, readFileSync(at(name), "utf8")])),
    "main.c": /```c\n(.*?)```/s.exec(guide)[1],
    "firmware.c": firmware(decodeBundle(readFileSync("examples/bundles/quad12.msgpack")).equation),
  });
  assertClose(t, printed.split(" ").map(Number), [1.5, 0, 0.5], 0.01);
});
