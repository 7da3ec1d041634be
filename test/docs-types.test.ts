// Every program in the manual is strict TypeScript, and what does not apply to a kind of runtime does not compile.
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import test from "ava";
import ts from "typescript";
import { programsOn } from "./support/programs.js";

const pages = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`)];

/** Each is checked as a .ts file, as if a user had pasted it into one. */
const programs = pages
  .filter((page) => page.endsWith(".md"))
  .flatMap((page) => programsOn(page).map((text, n) => [`${page}-${n + 1}`, text]));

const misuses = [
  "cart.posture([0])",
  "cart.gradient([0], 0)",
  "cart.bundle.equation",
  "cart.fit(cost, { receding: true })",
  "cart.setLimits({ axes: 1 })",
  "arm.addScan",
  "arm.bundle.robot",
  "drone.setMovers([])",
  "drone.fork().posture([0])",
  "drone.fit(cost, { from: [0] })",
  "loadFloor(bytes, { period: 1 })",
  "loadArm(bytes, { radius: 1 })",
  "loadOperator(bytes, { delay: 1 })",
];

const kinds = `import { loadArm, loadFloor, loadOperator } from "thetaflow";
const [bytes, cost] = [new Uint8Array(), () => 0];
const [cart, arm, drone] = [await loadFloor(bytes), await loadArm(bytes), await loadOperator(bytes)];
export const read: number[] = [cart.bundle.robot.speed, arm.bundle.arm.period, drone.bundle.equation.horizon];
${misuses.map((misuse) => `// @ts-expect-error\n${misuse};`).join("\n")}`;

const files = new Map([...programs, ["kinds", kinds]].map(([name, text]) => [resolve(`${name}.mts`), text]));

const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent({ ...config, include: ["formats"] }, ts.sys, resolve("."));
const disk = ts.createCompilerHost(options);
const program = ts.createProgram([...files.keys()], options, {
  ...disk,
  getSourceFile: (name, language) =>
    files.has(name) ? ts.createSourceFile(name, files.get(name), language) : disk.getSourceFile(name, language),
});

function faultsOf(name: string): string[] {
  const file = program.getSourceFile(resolve(`${name}.mts`));
  const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  return found.map((fault) => ts.formatDiagnostic(fault, disk).trim());
}

for (const [name] of programs) test(`${name} compiles`, (t) => t.deepEqual(faultsOf(name), []));

test("each kind of runtime has its own calls and options, and no others", (t) => t.deepEqual(faultsOf("kinds"), []));
