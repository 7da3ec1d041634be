export { loadRuntime } from "thetaflow/web";
