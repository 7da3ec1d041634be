// The room, its obstacles and the robot, as three.js objects.
import type { ControlEquation, Obstacle } from "thetaflow";
import { Box3, Box3Helper, BoxGeometry, Group, type Object3D, TorusGeometry, Vector3 } from "three";
import { ball, ground, rod, solid, vectorOf } from "../../view/models.js";
import { palette } from "../../view/palette.js";

/** Obstacles are translucent, so that the robot is never lost behind one. */
const OPACITY = 0.55;

/** The first three positions of the domain. An axis that is no position is flat. */
export function domainOf({ domain, positions }: ControlEquation): Box3 {
  return new Box3(vectorOf(domain.low.slice(0, positions)), vectorOf(domain.high.slice(0, positions)));
}

/** The bounds on the position where there are some near the domain, and otherwise a little more than the domain. */
export function roomOf(equation: ControlEquation): Box3 {
  const [domain, bounds] = [domainOf(equation), equation.constraints?.state];
  const room = domain.clone().expandByScalar(domain.getSize(new Vector3()).length() / 20);
  for (let k = 0; bounds && k < Math.min(equation.positions, 3); k++) {
    room.min.setComponent(k, Math.max(room.min.getComponent(k), bounds.low[k]));
    room.max.setComponent(k, Math.min(room.max.getComponent(k), bounds.high[k]));
  }
  return room;
}

export const isDrawn = ({ kind }: Obstacle): boolean => kind === "disc" || kind === "box" || kind === "bump";

function obstacleModel(obstacle: Obstacle, room: Box3): Object3D[] {
  if (obstacle.kind === "box") {
    const [low, high] = [
      [...obstacle.low, -Infinity, -Infinity],
      [...obstacle.high, Infinity, Infinity],
    ];
    const box = new Box3(vectorOf(low), vectorOf(high)).intersect(room);
    const model = solid(new BoxGeometry(...box.getSize(new Vector3())), palette.obstacle, OPACITY);
    box.getCenter(model.position);
    return [model];
  }
  if (obstacle.kind !== "disc" && obstacle.kind !== "bump") return [];
  const model = solid(ball(obstacle.kind === "disc" ? obstacle.radius : obstacle.width), palette.obstacle, OPACITY);
  model.position.copy(vectorOf(obstacle.centre));
  return [model];
}

export function roomModel({ obstacles }: ControlEquation, room: Box3): Group {
  const { x: width, y: depth } = room.getSize(new Vector3());
  const floor = ground(width, depth);
  room.getCenter(floor.position).setZ(room.min.z);
  const solids = obstacles.flatMap((obstacle) => obstacleModel(obstacle, room));
  return new Group().add(floor, new Box3Helper(room, palette.grid), ...solids);
}

/** Four guarded rotors on a cross, within this radius. */
export function quadrotorModel(radius: number): Group {
  const [arm, guard] = [0.45 * radius, 0.33 * radius];
  const model = new Group().add(solid(new BoxGeometry(0.55 * radius, 0.4 * radius, 0.22 * radius), palette.highlight));
  for (const side of [-1, 1]) {
    model.add(solid(rod("capsule", new Vector3(2 * arm, 2 * side * arm, 0), 0.06 * radius), palette.highlight));
    for (const end of [-1, 1]) {
      const ring = new TorusGeometry(guard, 0.07 * radius, 8, 24).translate(end * arm, side * arm, 0.08 * radius);
      model.add(solid(ring, palette.robot));
    }
  }
  return model;
}
