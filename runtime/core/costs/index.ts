export { bestOf, scale, sum } from "./combine.js";
export type { Cost } from "./cost.js";
export { follow } from "./follow.js";
export { type CostGrid, fromGrid } from "./grid.js";
export { type CostSamples, fromSamples } from "./samples.js";
export { goal, type GoalOptions, quadratic, type QuadraticForm } from "./quadratics.js";
export type { BuiltCost } from "./structure.js";
