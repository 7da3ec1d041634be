// The MuJoCo scene: a floor's solid cells as boxes, and a round base on two driven wheels and a swivelling caster.
import type { Grid } from "../../../runtime/index.js";

/** What differs from one base to another. */
export interface Build {
  /** The time constant with which a motor's speed follows its set point, in seconds. */
  readonly motorLag: number;
  /** Seconds from the reading of a state until its command reaches the motors. */
  readonly latency: number;
  /** Between the tyres and the floor. */
  readonly friction: number;
}

export const builds = {
  quick: { motorLag: 0.04, latency: 0.02, friction: 0.9 },
  ordinary: { motorLag: 0.12, latency: 0.05, friction: 0.6 },
  sluggish: { motorLag: 0.25, latency: 0.1, friction: 0.3 },
} satisfies Record<string, Build>;

/** In metres, kilograms and seconds. */
export const body = { wheelRadius: 0.07, halfTrack: 0.17, mass: 20, timeStep: 0.005 } as const;

/** A motor's speed loop, in N m per rad/s of error, and its greatest torque in N m. */
const [MOTOR_GAIN, MOTOR_TORQUE] = [4, 3];

interface Rectangle {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  top: number;
}

/** Covers the solid cells exactly, and rims the grid: each row's runs, joined to like runs in the row below. */
function rectanglesOf({ width, height, data }: Grid): Rectangle[] {
  const isSolid = (column: number, row: number): boolean =>
    column < 0 || column >= width || row < 0 || row >= height || data[row * width + column] !== 0;
  const rectangles: Rectangle[] = [];
  const latest = new Map<string, Rectangle>();
  for (let row = -1; row <= height; row++) {
    for (let left = -1, right = -1; left <= width; left = ++right) {
      while (right <= width && isSolid(right, row)) right++;
      if (right === left) continue;
      let rectangle = latest.get(`${left} ${right}`);
      if (rectangle?.top !== row) rectangles.push((rectangle = { left, right, bottom: row, top: row }));
      rectangle.top++;
      latest.set(`${left} ${right}`, rectangle);
    }
  }
  return rectangles;
}

function wallsOf(floor: Grid): string {
  const [half, [x, y, yaw]] = [floor.resolution / 2, Array.from(floor.origin)];
  const boxes = rectanglesOf(floor).map(({ left, right, bottom, top }) => {
    const [centre, size] = [
      [left + right, bottom + top],
      [right - left, top - bottom],
    ].map((pair) => pair.map((cells) => cells * half).join(" "));
    return `<geom type="box" pos="${centre} 0.25" size="${size} 0.25" contype="2" conaffinity="0"/>`;
  });
  return `<body name="walls" pos="${x} ${y} 0" euler="0 0 ${yaw}">${boxes.join("")}</body>`;
}

/** The first joints are the base's own, then the left wheel's and the right's. Only the shell can touch a wall. */
export function sceneOf(floor: Grid, radius: number, { motorLag, friction }: Build): string {
  const { wheelRadius, halfTrack, mass, timeStep } = body;
  const wheel = (name: string, y: number): string => `
    <body pos="0 ${y} 0">
      <joint name="${name}" axis="0 1 0" armature="0.005" damping="0.002"/>
      <geom type="ellipsoid" size="${wheelRadius} 0.02 ${wheelRadius}" mass="0.5"/>
    </body>`;
  const motor = (name: string): string => `
    <general joint="${name}" dyntype="filterexact" dynprm="${motorLag}" gainprm="${MOTOR_GAIN}"
      biastype="affine" biasprm="0 0 ${-MOTOR_GAIN}" forcerange="${-MOTOR_TORQUE} ${MOTOR_TORQUE}"/>`;
  return `
<mujoco>
  <compiler angle="radian"/>
  <option timestep="${timeStep}" integrator="implicitfast" cone="elliptic"/>
  <default><geom friction="${friction}" contype="0" conaffinity="1"/></default>
  <worldbody>
    <geom type="plane" size="0 0 1" contype="1" conaffinity="0"/>
    ${wallsOf(floor)}
    <body pos="0 0 ${wheelRadius}">
      <freejoint/>
      <inertial pos="-0.04 0 0.05" mass="${mass}" diaginertia="0.3 0.3 0.45"/>
      <geom name="shell" type="cylinder" pos="0 0 0.08" size="${radius} 0.1" conaffinity="2"/>
      ${wheel("left", halfTrack)}
      ${wheel("right", -halfTrack)}
      <body pos="-0.16 0 ${0.03 - wheelRadius}">
        <joint axis="0 0 1" armature="0.0005" damping="0.005"/>
        <inertial pos="0 0 0" mass="0.1" diaginertia="1e-4 1e-4 1e-4"/>
        <body pos="-0.025 0 0">
          <joint axis="0 1 0" armature="0.0002" damping="0.0005"/>
          <geom type="sphere" size="0.03" mass="0.1"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>${motor("left")}${motor("right")}</actuator>
  <sensor><contact geom1="shell" body2="walls" data="found"/></sensor>
</mujoco>`;
}
