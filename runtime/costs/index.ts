export { bestOf, scale, sum } from "./combine.js";
export type { Cost } from "./cost.js";
export { goal, type GoalOptions, quadratic, type QuadraticForm } from "./quadratics.js";
export type { BuiltCost } from "./structure.js";
