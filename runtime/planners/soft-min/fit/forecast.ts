// A plan's endings from one origin at a time, and a density to draw from that covers them with some to spare.
import { type Bowl, flatBowl } from "../../../model/costs/bowl.js";
import type { Random } from "../../../numerics/random.js";
import { Ending, logSumExp } from "./endings.js";
import type { Leg, Origin } from "./reach.js";

/** Shares of the draws: for the scouts at most, for no control at all, and for spreading wider than the plan does. */
const [SCOUT_SHARE, IDLE_SHARE, WIDE_SHARE] = [0.3, 0.04, 0.3];

/** One Gaussian, with its share of the draws and of the plan's endings. */
interface Source {
  readonly ending: Ending;
  readonly drawn: number;
  readonly planned: number;
}

/** Densities here leave out the same factor of (2π)^(−d/2). */
export class Forecast {
  /** log ∫ exp(−action) under the plan, and under no control. */
  logMass = 0;
  readonly idleLogMass: number;
  /** The terms', then the scouts', then that of no control. */
  private readonly endings: Ending[];
  private readonly terms: number;
  /** How much wider the wide draws are: less in more dimensions, which keeps the importance weights alike. */
  private readonly width: number;
  private sources: Source[] = [];

  constructor(terms: readonly Bowl[], scouts: readonly Bowl[], leg: Leg) {
    const dimension = leg.precision.length;
    this.endings = [...terms, ...scouts, flatBowl(dimension)].map((term) => new Ending(term, leg));
    this.idleLogMass = -this.endings[this.endings.length - 1].logRoot;
    this.terms = terms.length;
    this.width = 1 + 1.2 / Math.sqrt(dimension);
  }

  setOrigin(origin: Origin): void {
    const { endings, terms } = this;
    const logMasses: number[] = [];
    for (const ending of endings) logMasses.push(ending.setOrigin(origin));
    this.logMass = logSumExp(logMasses.slice(0, terms));
    const ratios = logMasses.map((logMass) => Math.exp(Math.min(50, logMass - this.logMass)));
    const scouted = ratios.slice(terms, -1).reduce((sum, ratio) => sum + ratio, 0);
    const perScout = SCOUT_SHARE / Math.max(1, scouted);
    const perTerm = 1 - IDLE_SHARE - perScout * scouted;
    this.sources = [];
    endings.forEach((ending, k) => {
      const drawn = k === endings.length - 1 ? IDLE_SHARE : ratios[k] * (k < terms ? perTerm : perScout);
      if (drawn > 1e-7) this.sources.push({ ending, drawn, planned: k < terms ? ratios[k] : 0 });
    });
  }

  /** The plan's mean ending. */
  mean(): number[] {
    const mean = Array.from(this.sources[0].ending.mode, () => 0);
    for (const { ending, planned } of this.sources) {
      for (let i = 0; i < mean.length; i++) mean[i] += planned * ending.mode[i];
    }
    return mean;
  }

  /** Mirrored pairs, stratified over the sources. */
  draw(count: number, random: Random): number[][] {
    const { sources } = this;
    const points: number[][] = [];
    const z = new Float64Array(sources[0].ending.mode.length);
    const phase = random.uniform();
    for (let k = 0, passed = 0; points.length < count;) {
      const position = (points.length + 2 * phase) / count;
      while (k < sources.length - 1 && passed + sources[k].drawn < position) passed += sources[k++].drawn;
      const { ending } = sources[k];
      const spread = random.uniform() < WIDE_SHARE ? this.width : 1;
      for (let i = 0; i < z.length; i++) z[i] = spread * random.normal();
      ending.unwhiten(z);
      for (let sign = 1; sign >= -1; sign -= 2) {
        const y = new Array<number>(z.length);
        for (let i = 0; i < z.length; i++) y[i] = ending.mode[i] + sign * z[i];
        points.push(y);
      }
    }
    return points;
  }

  /** The density at y of the draws, and of the plan's endings. */
  densities(y: readonly number[]): { drawn: number; planned: number } {
    const wideShare = WIDE_SHARE / this.width ** y.length;
    let drawn = 0;
    let planned = 0;
    for (const source of this.sources) {
      const rise = source.ending.rise(y);
      if (rise > 200) continue;
      const near = Math.exp(source.ending.logRoot - rise);
      const wide = Math.exp(source.ending.logRoot - rise / (this.width * this.width));
      drawn += source.drawn * ((1 - WIDE_SHARE) * near + wideShare * wide);
      planned += source.planned * near;
    }
    return { drawn, planned };
  }
}
