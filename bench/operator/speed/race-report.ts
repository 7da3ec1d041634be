// The races as a table, as plots, and as a list of where a peer wins.
import { lineChart, type Series } from "../../../trainer/core/plots/chart.js";
import type { Entrant } from "./contenders.js";
import { duration, factor, figure, percent, type Row, section, table, whole } from "./markdown.js";
import type { Result } from "./race.js";
import type { RaceRow } from "./schedule.js";

const isPeer = ({ family }: Entrant): boolean => family === "MPPI" || family === "grid";

function nameOf({ family, size }: Entrant): string {
  return size === undefined ? family : `${family}, ${whole(size)} ${family === "grid" ? "slices" : "samples"}`;
}

export const titleOf = ({ bundle, costs }: RaceRow): string => `${bundle}, ${costs}`;

export const plotFileOf = ({ bundle, costs }: RaceRow): string => `speed-${bundle}-${costs.replace(" ", "-")}.svg`;

/** Whether a difference from our cost is more than twice its standard error. */
export const isClear = ({ excess, error }: Result): boolean => Math.abs(excess) > 2 * error;

/** A rival's cost beside ours, as a share of ours. */
export function excessOf({ cost }: RaceRow, { excess, error }: Result): string {
  const share = percent(excess / Math.abs(cost));
  return `${share.startsWith("−") ? "" : "+"}${share.replace(" %", "")} ± ${percent(error / Math.abs(cost))}`;
}

const costOf = (cost: number): string => cost.toFixed(3).replace("-", "−");

function rowsOf(race: RaceRow): Row[] {
  const rows = [race.ours, ...race.rivals].map((result): Row => {
    const isTimed = result === race.ours || isPeer(result);
    const times = [
      duration(result.plan),
      duration(result.tick),
      duration(result.total),
      factor(result.total / race.ours.total),
    ];
    return [
      titleOf(race),
      nameOf(result),
      whole(result.episodes),
      costOf(race.cost + result.excess),
      result === race.ours ? "" : excessOf(race, result),
      ...times.map((time) => (isTimed ? time : "")),
    ];
  });
  return [[titleOf(race), "the optimum, estimated", "", costOf(race.optimum), "", "", "", "", ""], ...rows];
}

const contests: Readonly<Record<string, (peer: Result, ours: Result) => boolean>> = {
  "Lower cost": (peer) => peer.excess < 0 && isClear(peer),
  "Less time in an episode": (peer, ours) => peer.total < ours.total,
  "An earlier first control": (peer, ours) => peer.plan < ours.plan,
  "A cheaper tick": (peer, ours) => peer.tick < ours.tick,
};

function winsIn({ ours, rivals }: RaceRow): string[] {
  return Object.values(contests).map((wins) => {
    const winners = rivals.filter((rival) => wins(rival, ours));
    const named = (family: Entrant["family"]): string[] => {
      const sizes = winners.filter((winner) => winner.family === family).map(({ size = 0 }) => whole(size));
      return sizes.length > 0 ? [`${family} ${sizes.join(" / ")}`] : [];
    };
    return [...named("MPPI"), ...named("grid")].join("; ") || "none";
  });
}

export function raceSections(races: readonly RaceRow[]): string[] {
  const header = [
    "Problem",
    "Controller",
    "Episodes",
    "Cost",
    "Beside ours",
    "First control",
    "Tick",
    "Episode",
    "Times ours",
  ];
  const pictures = races.map((race) => `![Cost against processor time: ${titleOf(race)}](images/${plotFileOf(race)})`);
  return [
    section("Cost against processor time", pictures.join("\n"), table(header, races.flatMap(rowsOf))),
    section(
      "Where a peer wins",
      table(
        ["Problem", ...Object.keys(contests)],
        races.map((race) => [titleOf(race), ...winsIn(race)]),
      ),
    ),
  ];
}

/** The baselines would flatten the rest, so they stand in the legend with their costs, above the top of the plot. */
export function plotOf(race: RaceRow): string {
  const { cost, optimum, ours, rivals } = race;
  const peers = rivals.filter(isPeer);
  const times = [ours, ...peers].map(({ total }) => 1e3 * total);
  const [low, high] = [Math.min(...times) / 2, Math.max(...times) * 2];
  const level = (name: string, y: number, colour: string): Series => ({
    name: `${name}: ${costOf(y)}`,
    points: [low, high].map((x) => ({ x, y })),
    style: "dashed",
    colour,
  });
  const family = (name: Entrant["family"]): Series[] => {
    const members = [ours, ...peers].filter((result) => result.family === name);
    const points = members.map(({ total, excess, error, size }) => {
      const y = cost + excess;
      return {
        x: 1e3 * total,
        y,
        low: y - error,
        high: y + error,
        label: size === undefined ? undefined : whole(size),
      };
    });
    return points.length > 0 ? [{ name, points, style: points.length > 1 ? "line-and-dots" : "dots" }] : [];
  };
  const costs = [
    optimum,
    cost,
    ...peers.flatMap(({ excess, error }) => [cost + excess - error, cost + excess + error]),
  ];
  const room = 0.15 * (Math.max(...costs) - Math.min(...costs));
  const baselines = rivals.filter((rival) => !isPeer(rival));
  return lineChart({
    title: titleOf(race),
    width: 440,
    height: 290,
    x: { label: "processor time for an episode, planning included (ms)", log: true, low, high, format: figure },
    y: { label: "closed-loop cost", low: Math.min(...costs) - room, high: Math.max(...costs) + room },
    series: [
      ...(["thetaflow", "MPPI", "grid"] as const).flatMap(family),
      level("optimum", optimum, "#777777"),
      ...baselines.map((baseline) => level(`↑ ${baseline.family}`, cost + baseline.excess, "#ffffff")),
    ],
  });
}
