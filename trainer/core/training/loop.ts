import { setImmediate as nextTurn } from "node:timers/promises";
import type { TrainingRecord } from "../../../formats/bundle.js";
import { decodeBundle, encodeBundle } from "../../../formats/codec.js";
import { messageOf, ThetaflowError } from "../../../formats/errors.js";
import type { AnyBundle } from "../../../formats/kinds.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import type { Checkpoint, RunState } from "./checkpoint.js";
import { Learner } from "./learner.js";
import type { RunHooks, RunStatus } from "./options.js";
import { hasPlateaued, learningRate, PLATEAU_WINDOW } from "./schedule.js";
import type { Settings } from "./settings.js";
import type { Task } from "./task.js";

/** Steps between two looks at the loss: the only time that a run waits for its device. */
const BLOCK = PLATEAU_WINDOW;
const CHECKPOINT_SECONDS = 30;
const MOST_ROLLBACKS = 4;

export interface RunPlan extends RunHooks {
  /** What the bundle says of its problem: the name, and the equation or the robot. */
  readonly subject: Partial<AnyBundle>;
  readonly settings: Settings;
  readonly task: Task<AnyBundle>;
  readonly backend: string;
  save?(contents: Omit<Checkpoint, "identity">): Promise<void>;
}

export interface RunResult {
  readonly bundle: AnyBundle;
  readonly status: RunStatus;
  /** The bundle's held-out error, and that of doing nothing. */
  readonly error: number;
  readonly baseline: number;
}

const wallSeconds = (): number => performance.now() / 1000;
const cpuSeconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** One run of training, from its first step or from a checkpoint. */
export class Run {
  readonly learner: Learner;
  private state: RunState = { step: 0, rollbacks: 0, losses: [], curve: [], seconds: 0, cpuSeconds: 0 };
  /** Where this process took over. */
  private began = { ...this.state, wall: wallSeconds(), cpu: cpuSeconds() };
  private savedAt = -Infinity;
  private lastSaveFailed = false;

  constructor(private readonly plan: RunPlan) {
    this.learner = new Learner(plan.task, plan.settings);
  }

  resume({ state, variables }: Checkpoint): void {
    this.learner.write(variables);
    this.state = state;
    this.began = { ...this.began, ...state };
  }

  async finish(): Promise<RunResult> {
    const { settings, signal } = this.plan;
    await this.rescoreBest();
    let validated = Math.floor(this.done(this.state.step) * settings.validations);
    let status = this.status();
    while (!status) {
      if (signal?.aborted) await this.interrupt();
      if (wallSeconds() - this.savedAt > CHECKPOINT_SECONDS) await this.save();
      await this.takeBlock();
      status = this.status();
      const due = Math.floor(this.done(this.state.step) * settings.validations);
      if (due > validated && !status) await this.validate();
      validated = Math.max(validated, due);
      if (!status) this.report();
    }
    if (this.state.curve.at(-1)?.step !== this.state.step) await this.validate();
    this.report();
    await this.save();
    return this.result(status);
  }

  private get elapsed(): number {
    return wallSeconds() - this.began.wall;
  }

  /** The share of the run that has passed. A time budget compresses the schedule, so the rate still decays in full. */
  private done(step: number): number {
    const { settings, timeBudget = Infinity } = this.plan;
    const before = this.began.step / settings.steps;
    return Math.min(1, Math.max(step / settings.steps, before + ((1 - before) * this.elapsed) / timeBudget));
  }

  private status(): RunStatus | undefined {
    const { step, losses } = this.state;
    if (step >= this.plan.settings.steps) return "finished";
    if (step % BLOCK === 0 && hasPlateaued(losses, this.plan.settings.plateau)) return "plateau";
    return step > this.began.step && this.done(step) >= 1 ? "out-of-time" : undefined;
  }

  private async takeBlock(): Promise<void> {
    const { settings, signal } = this.plan;
    let { step } = this.state;
    do {
      await this.plan.task.prepare?.(step);
      this.learner.step(step, learningRate(settings, step, this.done(step)) / 2 ** this.state.rollbacks);
      await nextTurn();
    } while (++step % BLOCK !== 0 && this.done(step) < 1 && !signal?.aborted);
    const losses = await this.learner.settle();
    if (!losses) return this.rollBack();
    this.state = { ...this.state, step, losses: [...this.state.losses, ...losses].slice(-2 * PLATEAU_WINDOW) };
  }

  private rollBack(): void {
    const { step, rollbacks } = this.state;
    const cause = `The loss or a weight stopped being finite after step ${step}`;
    if (rollbacks === MOST_ROLLBACKS) {
      const advice =
        "Lower `rate`, set `clip`, or check that the costs and the equation are finite on the whole domain";
      throw new ThetaflowError(
        "training-diverged",
        `${cause}, though the rate was halved ${rollbacks} times. ${advice}`,
      );
    }
    this.state = { ...this.state, rollbacks: rollbacks + 1 };
    this.plan.onNotice?.({ level: "warning", message: `${cause}. Going back there, at half the rate.` });
  }

  /** The release that saved a checkpoint may have held out other cases, whose scores do not compare with ours. */
  private async rescoreBest(): Promise<void> {
    if (!this.state.best) return;
    const bundle = decodeBundle<AnyBundle>(this.state.best.bundle);
    const { error, score = error, baseline, metrics } = await this.plan.task.validate(bundle);
    const best = { error, score, baseline, bundle: encodeBundle({ ...bundle, metrics }) };
    if (Number.isFinite(error)) this.state = { ...this.state, best };
  }

  private async validate(): Promise<void> {
    const { subject, task } = this.plan;
    const bundle = {
      ...subject,
      ...(await task.model()),
      training: this.record(),
      metrics: {},
    } as AnyBundle;
    const { error, score = error, baseline, metrics } = await task.validate(bundle);
    const { step, losses, curve, best } = this.state;
    if (!Number.isFinite(error)) {
      const message = `The held-out error at step ${step} is ${error}, so these weights will not be exported.`;
      return this.plan.onNotice?.({ level: "warning", message });
    }
    this.state = { ...this.state, curve: [...curve, { step, loss: mean(losses), error }] };
    if (best && best.score <= score) return;
    this.state = { ...this.state, best: { error, score, baseline, bundle: encodeBundle({ ...bundle, metrics }) } };
  }

  private result(status: RunStatus): RunResult {
    const { best } = this.state;
    if (!best) {
      throw new ThetaflowError(
        "training-diverged",
        "No checkpoint had a finite held-out error. Lower `rate`, or train longer",
      );
    }
    return { ...best, status, bundle: { ...decodeBundle<AnyBundle>(best.bundle), training: this.record() } };
  }

  private clocks(): Pick<RunState, "seconds" | "cpuSeconds"> {
    const { began } = this;
    return { seconds: began.seconds + this.elapsed, cpuSeconds: began.cpuSeconds + cpuSeconds() - began.cpu };
  }

  private record(): TrainingRecord {
    const { settings, backend } = this.plan;
    return { settings: { ...settings }, backend, steps: this.state.step, curve: this.state.curve, ...this.clocks() };
  }

  private report(): void {
    const { step, losses, curve, best } = this.state;
    const [before, done] = [this.began.step / this.plan.settings.steps, this.done(step)];
    if (done === before) return;
    this.plan.onProgress?.({
      step,
      steps: this.plan.settings.steps,
      loss: mean(losses.slice(-BLOCK)),
      error: curve.at(-1)?.error,
      baseline: best?.baseline,
      seconds: this.clocks().seconds,
      secondsLeft: (this.elapsed * (1 - done)) / (done - before),
    });
  }

  /** A checkpoint is insurance, so the run goes on without it. A string of failures gets one warning. */
  private async save(): Promise<void> {
    const { plan } = this;
    const contents = plan.save && { state: { ...this.state, ...this.clocks() }, variables: await this.learner.read() };
    try {
      if (contents) await plan.save?.(contents);
      this.lastSaveFailed = false;
    } catch (error) {
      const message = `The checkpoint of step ${this.state.step} was not saved. ${messageOf(error)}`;
      if (!this.lastSaveFailed) plan.onNotice?.({ level: "warning", message });
      this.lastSaveFailed = true;
    }
    this.savedAt = wallSeconds();
  }

  private async interrupt(): Promise<never> {
    await this.save();
    const saved = this.lastSaveFailed
      ? "It could not be saved: resuming goes on from an earlier checkpoint, if there is one"
      : "It is saved: resume to go on";
    const remedy = this.plan.save ? saved : "Name `out` or `checkpoint` to be able to resume";
    throw new ThetaflowError("interrupted", `Training was stopped at step ${this.state.step}. ${remedy}`);
  }
}
