import { existsSync } from "node:fs";
import { basename, extname } from "node:path";
import { isRobotBundle } from "../../../formats/kinds.js";
import type { Robot, RobotBundle } from "../../../formats/robot.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { type LoadedMap, readMap } from "../../../runtime/floor/maps/node.js";
import { LARGEST, reachOf, readFootprint } from "../../../runtime/floor/shapes/footprint.js";
import { checkOutput } from "../../core/files/check-output.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { shown } from "../../core/files/validate.js";
import { writeAtomic } from "../../core/files/write-atomic.js";
import { colourOf } from "../../core/plots/svg.js";
import { outlinesOf, pathOf } from "../../floor/evaluation/closed-loop.js";
import { extentInWords, type Journey, simulateJourney } from "../../floor/evaluation/journey.js";
import { floorChart, footprintLines } from "../../floor/evaluation/plot.js";
import { drawTrips } from "../../floor/scenarios/trips.js";
import { robotPath } from "../bundles.js";
import { type Call, type Command, misuse } from "../command.js";

const PICTURE_WIDTH = 960;

function placeFlag({ values }: Call, name: string): number[] | undefined {
  const text = values[name];
  if (text === undefined) return undefined;
  const place = text.split(",").map((part) => (part.trim() === "" ? NaN : Number(part)));
  if ((place.length === 2 || place.length === 3) && place.every(Number.isFinite)) return place;
  throw misuse(`--${name} must be X,Y or X,Y,HEADING, in metres and radians, such as 2,-1.5, not ${shown(text)}`);
}

function withRadius(bundle: RobotBundle, text: string | undefined): RobotBundle {
  if (text === undefined) return bundle;
  const radius = Number(text);
  if (radius > 0 && radius <= LARGEST) return { ...bundle, robot: { ...bundle.robot, radius, footprint: undefined } };
  throw misuse(`--radius must be in metres, above 0 and at most ${LARGEST}, such as 0.3, not ${shown(text)}`);
}

function withFootprint(bundle: RobotBundle, text: string | undefined): RobotBundle {
  if (text === undefined) return bundle;
  const footprint = readFootprint(text, (cause) => {
    throw misuse(`--footprint ${cause}`);
  });
  return { ...bundle, robot: { ...bundle.robot, footprint, radius: reachOf(footprint) } };
}

async function robotBundle(given: string | undefined): Promise<RobotBundle> {
  const path = robotPath(given);
  const choices = "give cart, omni, rover, car, or the path of a robot's bundle";
  if (!existsSync(path)) throw misuse(`there is no bundle ${shown(path)}: ${choices}`);
  if (/\.(ya?ml|json|m?js)$/i.test(path)) {
    throw misuse(`--robot takes a bundle. "thetaflow train" makes one from ${path}, and at once with --steps 0`);
  }
  const { bundle } = await readBundle(path);
  if (isRobotBundle(bundle)) return bundle;
  throw misuse(`${given} is not for a robot on a floor: ${choices}`);
}

/** The longest of a few trips that have a route. */
async function exampleTrip(robot: Robot, map: LoadedMap): Promise<string> {
  const [trips] = await drawTrips(robot, map, { goals: 1, starts: 8, random: seededRandom(1) });
  if (!trips) return `It seems to have no room for a trip by a robot of radius ${robot.radius} m.`;
  const { pose } = trips.starts.reduce((best, start) => (start.straightRun > best.straightRun ? start : best));
  // The places have over half a radius to spare, of which rounding takes a quarter at most.
  const decimals = Math.max(0, Math.ceil(-Math.log10(robot.radius / 5)));
  const typed = ([x, y]: readonly number[]): string => [x, y].map((entry) => Number(entry.toFixed(decimals))).join();
  return `For example: --from ${typed(pose)} --to ${typed(trips.goal)}`;
}

function headline(name: string, { arrived, seconds, length, leastClearance, isClearThroughout }: Journey): string {
  const clearance = `${isClearThroughout ? "over " : ""}${leastClearance.toFixed(3)} m`;
  const ending = arrived ? "arrived in" : "stopped after";
  return `${name} ${ending} ${seconds.toFixed(1)} s and ${length.toFixed(1)} m. Its least clearance was ${clearance}.`;
}

function pictureOf(title: string, floor: LoadedMap, robot: Robot, journey: Journey): string {
  const mark = (name: string, [x, y]: readonly number[], colour: number) =>
    ({ name, points: [{ x, y }], colour: colourOf(colour) }) as const;
  return floorChart({
    title,
    floor,
    width: PICTURE_WIDTH,
    paths: [
      ...footprintLines(outlinesOf(robot, journey)),
      { name: "the robot's centre", colour: colourOf(0), lines: [pathOf(journey)] },
    ],
    marks: [mark("start", journey.from, 2), mark("goal", journey.to, 1)],
  });
}

export const driveCommand: Command = {
  summary: "Simulate a robot's trip across a ROS map, and draw it.",
  operands: ["MAP.yaml"],
  flags: {
    from: { value: "X,Y[,HEADING]", help: "The start, in the map's metres and radians. The heading is 0 by default." },
    to: { value: "X,Y[,HEADING]", help: "The goal. By default, the robot may end at any heading." },
    robot: { value: "BUNDLE", help: "cart, omni, rover, car, or the path of a robot's bundle. By default, cart." },
    radius: { value: "METRES", help: "The robot's radius, in place of the bundle's. It needs no training." },
    footprint: {
      value: "CORNERS",
      help: 'Its outline in place of that, such as "[[0.5,0.3],[-0.4,0.3],[-0.4,-0.3],[0.5,-0.3]]".',
    },
    out: { short: "o", value: "FILE.svg", help: "The picture. By default, MAP's name and .trip.svg." },
  },
  async run(call) {
    const [file] = call.operands;
    const [from, to] = [placeFlag(call, "from"), placeFlag(call, "to")];
    const { robot, radius, footprint, out = `${basename(file, extname(file))}.trip.svg` } = call.values;
    if (extname(out).toLowerCase() !== ".svg") throw misuse(`the picture's name must end in .svg, not ${out}`);
    if (radius !== undefined && footprint !== undefined) throw misuse("give --radius or --footprint, not both");
    const [bundle, map] = [withFootprint(withRadius(await robotBundle(robot), radius), footprint), await readMap(file)];
    if (!from || !to) {
      const ask = "give the start as --from X,Y and the goal as --to X,Y, in metres in the map's frame.";
      const lines = [ask, `The map spans ${extentInWords(map)}.`, await exampleTrip(bundle.robot, map)];
      throw misuse([...lines, ...map.warnings.map((warning) => `Warning: ${warning}`)].join("\n"));
    }
    await checkOutput(out, { map: file, bundle: robot });

    const journey = await simulateJourney(bundle, map, from, to);
    const { arrived, reason, seconds, length, leastClearance, states } = journey;
    const summary = seconds > 0 ? [headline(bundle.name, journey)] : [];
    await writeAtomic(out, pictureOf(summary[0] ?? `${bundle.name} did not set out`, map, bundle.robot, journey));
    const warnings = [...map.warnings, ...journey.warnings];
    return {
      data: { arrived, reason, seconds, length, leastClearance, end: [...states[states.length - 1]], warnings, out },
      lines: [...summary, ...warnings.map((warning) => `Warning: ${warning}`), `Wrote ${out}.`],
      failure: reason,
    };
  },
};
