// From shapes as users write them, in a problem file or to `setCell` and `setPayload`, to checked ones.
import type { Shape, ShapeInput, Vector3 } from "../../../formats/arm.js";
import { type ErrorCode, ThetaflowError } from "../../../formats/errors.js";
import { isRecord, listRule, numberRule, type Rule, show } from "../../../formats/rules.js";
import { armLimits } from "../../../formats/schema/arm.js";
import { fromRpy, normalised } from "../../core/numerics/poses.js";

/** In metres. It keeps the squares of lengths well within single precision. */
const FARTHEST = 1e9;

const coordinate = numberRule(`a number within ±${FARTHEST}`, (value) => Math.abs(value) <= FARTHEST);
const length = numberRule(`a positive number up to ${FARTHEST}`, (value) => value > 0 && value <= FARTHEST);
const point = listRule(3, coordinate);
const rod = { from: point, to: point, radius: length };
const text: Rule = { wants: "text", holds: (value) => typeof value === "string" };

const rules: Record<Shape["kind"], Record<string, Rule>> = {
  plane: { point, normal: point },
  box: { centre: point, size: listRule(3, length), rpy: point, orientation: listRule(4, coordinate) },
  sphere: { centre: point, radius: length },
  cylinder: rod,
  capsule: rod,
};

const OPTIONAL = ["name", "rpy", "orientation"];

/** Throws, given what follows the shape's place in the message. */
type Refuse = (fault: string) => never;

function checkKeys(input: unknown, refuse: Refuse): asserts input is ShapeInput {
  if (!isRecord(input)) refuse(` must be a shape, not ${show(input)}`);
  const { kind } = input;
  if (typeof kind !== "string" || !Object.hasOwn(rules, kind)) {
    refuse(`.kind must be one of ${Object.keys(rules).join(", ")}, not ${show(kind)}`);
  }
  const own: Record<string, Rule> = { kind: text, name: text, ...rules[kind as Shape["kind"]] };
  const unknown = Object.keys(input).find((key) => !Object.hasOwn(own, key));
  if (unknown !== undefined) refuse(` has no key ${show(unknown)}: a ${kind} takes ${Object.keys(own).join(", ")}`);
  for (const [key, { wants, holds }] of Object.entries(own)) {
    const absent = input[key] === undefined && OPTIONAL.includes(key);
    if (!absent && !holds(input[key])) refuse(`.${key} must be ${wants}, not ${show(input[key])}`);
  }
}

/** A copy, so that the caller may reuse its arrays. */
function resolve(input: ShapeInput, refuse: Refuse): Shape {
  const unit = (key: string, vector: Vector3): Vector3 =>
    Math.hypot(...Array.from(vector)) > 1e-100 ? normalised(Array.from(vector)) : refuse(`.${key} must not be zero`);
  const { kind } = input;
  if (kind === "sphere") return { kind, centre: Array.from(input.centre), radius: input.radius };
  if (kind === "plane") return { kind, point: Array.from(input.point), normal: unit("normal", input.normal) };
  if (kind === "box") {
    const { centre, size, rpy, orientation } = input;
    if (rpy && orientation) refuse(" has both rpy and orientation: keep one");
    const turn = orientation ? unit("orientation", orientation) : fromRpy(Array.from(rpy ?? [0, 0, 0]));
    return { kind, centre: Array.from(centre), size: Array.from(size), orientation: turn };
  }
  const [from, to] = [Array.from(input.from), Array.from(input.to)];
  if (from.every((end, k) => Math.abs(end - to[k]) < 1e-100)) refuse(".to must differ from `from`");
  return { kind, from, to, radius: input.radius };
}

/** `place` is what a message calls the list. */
export function resolveShapes(place: string, inputs: unknown, code: ErrorCode): Shape[] {
  if (!Array.isArray(inputs) || inputs.length > armLimits.shapes) {
    const rule = `a list of at most ${armLimits.shapes} shapes`;
    throw new ThetaflowError(code, `${place} must be ${rule}, not ${show(inputs, 0)}`);
  }
  return Array.from(inputs, (input: unknown, n) => {
    const refuse: Refuse = (fault) => {
      throw new ThetaflowError(code, `${place}[${n}]${fault}`);
    };
    checkKeys(input, refuse);
    const shape = resolve(input, refuse);
    return input.name === undefined ? shape : { ...shape, name: input.name };
  });
}
