// How hard the numerical fit works, and what it settles for.
import type { FitRequest } from "../../ansatz.js";
import type { Check } from "./check.js";

export interface Effort {
  /** The error at which to stop at once, and the most that is still "ok". */
  readonly aim: number;
  readonly tolerance: number;
  /** An excess cost, in units of w, under which twice the tolerance will do. */
  readonly negligible: number;
  /** The terms to use in pursuit of the aim, and of the tolerance. */
  readonly usualTerms: number;
  readonly mostTerms: number;
  /** Terms to add to those of the first search, before any has been fitted. */
  readonly firstBuds: number;
  /** In each round: origins, draws from each, local searches and steps in one run of L-BFGS. */
  readonly origins: number;
  readonly draws: number;
  readonly searches: number;
  readonly iterations: number;
  /** How many of the latest draws are fitted to. */
  readonly samples: number;
  /** See `targetsOf`. */
  readonly margin: number;
}

const DEFAULT_AIM = 0.03;
/** The excess cost is the square of the error times the effort spent on control, so this is about 6 % of that. */
const DEFAULT_TOLERANCE = 0.25;
/** The share of origins that may make for the wrong place. Some sit on a ridge, where either way is as good. */
const MOST_ASTRAY = 0.02;

/** `dimension` counts the axes that the cost depends on. With obstacles, each term costs a network evaluation. */
export function effortOf({ tolerance, terms }: FitRequest, dimension: number, obstacles: boolean): Effort {
  const high = dimension > 3;
  // A tighter tolerance than the usual aim takes more samples to reach, and to measure.
  const care = Math.min(4, Math.max(1, DEFAULT_AIM / (tolerance ?? 1)));
  const usualTerms = high || obstacles ? 16 : 28;
  return {
    aim: tolerance ?? DEFAULT_AIM,
    tolerance: tolerance ?? DEFAULT_TOLERANCE,
    negligible: tolerance === undefined ? 0.15 : 0,
    usualTerms: terms ?? usualTerms,
    mostTerms: terms ?? (obstacles ? 32 : 64),
    firstBuds: high ? 4 : 0,
    origins: Math.ceil(care * (high ? 80 * dimension : 128)),
    draws: high ? 4 : 12,
    searches: high ? 4 : 8,
    iterations: Math.ceil(care * 20),
    samples: Math.ceil(care * (high ? 900 * dimension : 3072)),
    // In more dimensions the origins are sparser, and most points are far from all of them. Obstacles move the endings
    // in ways that the closed form does not know of.
    margin: 1.2 + dimension ** 2 / 5 + (obstacles ? 3 : 0),
  };
}

export const isAstray = ({ astray }: Check): boolean => astray > MOST_ASTRAY;

export const isAcceptable = (check: Check, { tolerance, negligible }: Effort): boolean =>
  check.error <= (check.excess < negligible ? 2 : 1) * tolerance && !isAstray(check);
