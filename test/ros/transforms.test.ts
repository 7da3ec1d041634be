import test from "ava";
import fc from "fast-check";
import { aboutZ, poseOf, yawOf } from "../../runtime/ros/geometry.js";
import { TransformTree } from "../../runtime/ros/transform-tree.js";

const entry = fc.double({ min: -5, max: 5, noNaN: true });
const vector = fc.record({ x: entry, y: entry, z: entry });
const rotation = fc.record({ x: entry, y: entry, z: entry, w: fc.double({ min: 0.1, max: 5, noNaN: true }) });
const transform = fc.record({ position: vector, orientation: rotation }).map(poseOf);

/** By the rotation's matrix, which the code under test never forms. */
function apply({ position, orientation: [x, y, z, w] }, point) {
  const matrix = [
    [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
    [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
    [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
  ];
  const [a, b, c] = matrix.map((row) => row[0] * point.x + row[1] * point.y + row[2] * point.z);
  return { x: a + position[0], y: b + position[1], z: c + position[2] };
}

const isNear = (a, b) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z) < 1e-9;
const at = (x, yaw, time) => ({ transform: { position: [x, 0, 0], orientation: aboutZ(yaw) }, time });

test("the yaw of a tilted frame is where its x axis points, seen from above", (t) => {
  const property = fc.property(transform, ({ orientation }) => {
    const { x, y } = apply({ position: [0, 0, 0], orientation }, { x: 1, y: 0, z: 0 });
    return Math.abs(x * Math.cos(yawOf(orientation)) + y * Math.sin(yawOf(orientation)) - Math.hypot(x, y)) < 1e-9;
  });
  t.notThrows(() => fc.assert(property, { seed: 1 }));
});

test("a look-up goes up one branch of the tree and down another", (t) => {
  const property = fc.property(transform, transform, transform, vector, (arm, hand, dock, point) => {
    const tree = new TransformTree();
    tree.add("root", "arm", { transform: arm, time: 5 }, "tf");
    tree.add("/arm", "hand", { transform: hand, time: 0 }, "static");
    tree.add("root", "/dock", { transform: dock, time: 5 }, "tf");
    const found = tree.lookUp("dock", "hand", 5);
    return found.time === 5 && isNear(apply(dock, apply(found.transform, point)), apply(arm, apply(hand, point)));
  });
  t.notThrows(() => fc.assert(property, { seed: 1 }));
});

test("samples are interpolated the short way round, in whatever order they came, and held beyond the last", (t) => {
  const tree = new TransformTree();
  tree.add("odom", "base", at(3, -3, 2), "tf");
  tree.add("odom", "base", at(1, 3, 1), "tf");
  const [between, beyond] = [1.5, 4].map((time) => tree.lookUp("odom", "base", time));
  t.like(between, { time: 1.5, transform: { position: [2, 0, 0] } });
  t.true(Math.cos(yawOf(between.transform.orientation)) < -1 + 1e-12);
  t.like(beyond, { time: 2, transform: { position: [3, 0, 0] } });
});

test("frames that are each other's parents do not hang a look-up", (t) => {
  const tree = new TransformTree();
  tree.add("a", "b", at(1, 0, 1), "tf");
  tree.add("b", "a", at(1, 0, 1), "tf");
  t.is(tree.lookUp("map", "a", 1), undefined);
});
