// An exported controller, compiled and running: on this machine, or on a Cortex-M4F that QEMU emulates.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Bundle, ControlEquation } from "../../formats/bundle.js";
import { exportController } from "../../trainer/export/export.js";

/** A compiler, and a way to run what it makes. */
export interface Target {
  readonly compile: readonly string[];
  readonly run: readonly string[];
}

export const STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wdouble-promotion", "-Wshadow", "-Werror"];

export const host: Target = { compile: ["cc", "-O1"], run: ["./driver"] };

const MEMORY_MAP = { __flash: 0, __flash_size: 2 ** 22, __ram: 0x2000_0000, __ram_size: 2 ** 22, __stack_size: 0 };

export const cortexM4: Target = {
  compile: [
    ..."arm-none-eabi-gcc -O2 -ffp-contract=fast -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard".split(" "),
    ..."--specs=picolibc.specs --oslib=semihost --crt0=semihost".split(" "),
    ...Object.entries(MEMORY_MAP).map(([symbol, value]) => `-Wl,--defsym=${symbol}=${value}`),
  ],
  run: [
    ..."qemu-system-arm -machine mps2-an386 -icount shift=0 -semihosting-config enable=on,target=native".split(" "),
    ..."-display none -serial none -monitor none -nic user,restrict=on -kernel driver".split(" "),
  ],
};

/** In the order of the C enum. */
const STATUSES = ["ok", "no-plan", "bad-count", "bad-goal", "out-of-range", "bad-state", "violation"] as const;
const [FIT, CONTROL, CANCEL] = [0, 1, 2];

export interface ChipGoal {
  readonly point: readonly number[];
  readonly curvature: number;
  readonly offset?: number;
}

/** Only the emulator counts instructions, and the bytes of the deepest stack so far. */
export interface Reply {
  readonly status: (typeof STATUSES)[number];
  readonly instructions: number;
  readonly stack: number;
  readonly u: number[];
}

/** Node cannot wait on the pipes that it makes for a child, but it can on a named one. */
function namedPipe(path: string): { reader: number; writer: number } {
  execFileSync("mkfifo", [path]);
  // While it is open both ways, opening one end does not wait for the other.
  const both = openSync(path, "r+");
  const ends = { reader: openSync(path, "r"), writer: openSync(path, "w") };
  closeSync(both);
  return ends;
}

export class Chip {
  readonly #requests: number;
  readonly #replies: number;
  readonly #closed: Promise<unknown>;

  private constructor(
    private readonly folder: string,
    private readonly controls: number,
    [command, ...args]: readonly string[],
  ) {
    const [input, output] = ["requests", "replies"].map((name) => namedPipe(join(folder, name)));
    this.#closed = once(
      spawn(command, args, { cwd: folder, stdio: [input.reader, output.writer, "inherit"] }),
      "close",
    );
    [input.reader, output.writer].forEach((end) => closeSync(end));
    [this.#requests, this.#replies] = [input.writer, output.reader];
  }

  static async start(bundle: Bundle, period: number, { compile, run }: Target = host): Promise<Chip> {
    const files = await exportController(bundle, { name: "robot", period });
    const folder = mkdtempSync(join(tmpdir(), "thetaflow-chip-"));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const sources = [fileURLToPath(new URL("driver.c", import.meta.url)), "robot.c"];
    execFileSync(compile[0], [...compile.slice(1), ...STRICT, "-I.", ...sources, "-lm", "-o", "driver"], {
      cwd: folder,
    });
    return new Chip(folder, (bundle.equation as ControlEquation).R.length, run);
  }

  fit(goals: readonly ChipGoal[]): Reply {
    const numbers = goals.flatMap(({ point, curvature, offset = 0 }) => [...point, curvature, offset]);
    return this.#ask([FIT, goals.length, ...numbers]);
  }

  control(x: ArrayLike<number>, t: number): Reply {
    return this.#ask([CONTROL, t, ...Array.from(x)]);
  }

  cancel(): Reply {
    return this.#ask([CANCEL, 0]);
  }

  /** The bytes of the whole Cortex-M4 program, with libm and the driver, and without its stack. */
  sizes(): { flash: number; ram: number } {
    const printed = execFileSync("arm-none-eabi-size", ["driver"], { cwd: this.folder }).toString();
    const [text, data, bss] = printed.split("\n")[1].trim().split(/\s+/).map(Number);
    return { flash: text + data, ram: data + bss };
  }

  /** The driver ends when its input does. */
  async stop(): Promise<void> {
    [this.#requests, this.#replies].forEach((end) => closeSync(end));
    await this.#closed;
    rmSync(this.folder, { recursive: true });
  }

  #ask(request: readonly number[]): Reply {
    const reply = new Float32Array(3 + this.controls);
    writeSync(this.#requests, Float32Array.from(request));
    if (readSync(this.#replies, reply) < reply.byteLength) throw new Error("the compiled controller has stopped");
    const [status, instructions, stack, ...u] = reply;
    return { status: STATUSES[status], instructions, stack, u };
  }
}
