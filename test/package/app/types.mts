// Compiled against the installed package, with no optional peer and no @types/node, and with its declarations checked.
import { loadRuntime, ThetaflowError, type Report, type RobotBundle } from "thetaflow";
import { decodeBundle, type Bundle } from "thetaflow/formats";
import { readMap } from "thetaflow/maps";
import * as node from "thetaflow/node";
import { evaluate, train, type Evaluation } from "thetaflow/trainer";
import * as web from "thetaflow/web";

const runtime = await loadRuntime(new Uint8Array());
export const report: Report = await runtime.fit((x) => x[0] ** 2);
export const control: Float64Array = runtime.control([0, 0], 0);
export const bundle: Bundle = decodeBundle((await train("problem.yaml")).bytes);
export const others = [node.loadRuntime("a.msgpack"), web.loadRuntime("a.msgpack", { wasmPaths: "/ort/" })];

const cart = await loadRuntime<RobotBundle>(new Uint8Array());
await cart.setMap(await readMap("map.yaml"));
export const arrived: number = (await evaluate(cart.bundle)).figures.arrived;
export const residual: Evaluation["residual"] = (await evaluate("a.msgpack")).residual;

// @ts-expect-error A state is made of numbers. This would pass if the types had come out as `any`.
runtime.control(["0"], 0);
// @ts-expect-error Codes are a closed set.
export const error = new ThetaflowError("no-such-code", "");
