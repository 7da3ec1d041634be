// An arm's bundle, built in the browser from a URDF and its meshes.
import { bytesOf, type Files } from "../files.js";

/** The seconds between ticks, which a URDF does not give. */
const PERIOD = 0.008;

export const isUrdf = (path: string): boolean => /\.(urdf|xacro)$/i.test(path);

/** A package has many xacro files. The robot is the one that is highest in the folders, and then most plainly named. */
function robotAmong(paths: readonly string[]): string {
  const plainness = (path: string): number => [/\.urdf$/i, /\.urdf\.xacro$/i, /$/].findIndex((end) => end.test(path));
  const order = (a: string, b: string): number =>
    a.split("/").length - b.split("/").length || plainness(a) - plainness(b);
  const [first, second] = paths.filter(isUrdf).sort(order);
  if (!second || order(first, second) < 0) return first;
  throw new Error(`There are several robots, such as ${first} and ${second}: drop one, with its meshes.`);
}

export async function armFromUrdf(files: Files): Promise<{ label: string; caption: string; bundle: Blob }> {
  const { buildArm, linksOf } = await import("thetaflow/urdf");
  const paths = [...files.keys()];
  const urdf = robotAmong(paths);
  const srdfs = paths.filter((path) => /\.srdf$/i.test(path));
  const reader = {
    read(path: string) {
      const file = files.get(path);
      return file && bytesOf(file);
    },
  };
  const [tool] = await linksOf(urdf, reader);
  const description = { urdf, tool, period: PERIOD, ...(srdfs.length === 1 && { srdf: srdfs[0] }) };
  const { bytes, warnings } = await buildArm(description, reader);
  const caption = [`From ${urdf}, with ${tool} as the tool.`, ...warnings].join(" ");
  return { label: urdf, caption, bundle: new Blob([bytes.slice()]) };
}
