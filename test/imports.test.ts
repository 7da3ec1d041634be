// Which folder may import what. These rules keep a robot's install down to msgpackr, and the runtime fit for a browser.
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import test from "ava";
import ts from "typescript";

const root = new URL("../", import.meta.url);
const manifest = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));

interface Import {
  readonly file: string;
  /** A file's path from the root, or a package's specifier. */
  readonly target: string;
  readonly local: boolean;
  readonly kind: "static" | "dynamic" | "type";
}

function importsOf(file: string): Import[] {
  const found: Import[] = [];
  const add = (specifier, kind) => {
    if (!specifier || !ts.isStringLiteralLike(specifier)) return;
    const local = specifier.text.startsWith(".");
    const target = local ? posix.join(posix.dirname(file), specifier.text).replace(/\.js$/, ".ts") : specifier.text;
    found.push({ file, target, local, kind });
  };
  const visit = (node) => {
    if (ts.isImportDeclaration(node)) add(node.moduleSpecifier, node.importClause?.isTypeOnly ? "type" : "static");
    if (ts.isExportDeclaration(node)) add(node.moduleSpecifier, node.isTypeOnly ? "type" : "static");
    if (ts.isImportTypeNode(node)) add(node.argument.literal, "type");
    if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
      add(node.arguments[0], "dynamic");
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(new URL(file, root), "utf8"), ts.ScriptTarget.Latest));
  return found;
}

const importsUnder = (folder: string) =>
  readdirSync(new URL(folder, root), { recursive: true })
    .map((name) => `${folder}/${name.replaceAll(sep, "/")}`)
    .filter((file) => /\.(ts|m?js)$/.test(file) && !/\/(node_modules|dist)\//.test(file))
    .flatMap(importsOf);

const within = ({ local, target }: Import, ...folders: string[]) => local && folders.includes(target.split("/")[0]);
const packageOf = ({ local, target }: Import) => (local ? undefined : /^(@[^/]+\/)?[^/]+/.exec(target)[0]);
const isNode = ({ target }: Import) => target.startsWith("node:");
const isPublic = ({ target }: Import) =>
  target.startsWith("thetaflow/bundles/") || target.replace(/^thetaflow/, ".") in manifest.exports;

const engineFiles = {
  "onnxruntime-node": "runtime/operator/engines/ort-node.ts",
  "onnxruntime-web": "runtime/operator/engines/ort-web.ts",
};

const rules: Record<string, (entry: Import) => boolean> = {
  formats: (entry) => within(entry, "formats") || packageOf(entry) === "msgpackr",
  runtime: (entry) =>
    within(entry, "formats", "runtime") ||
    engineFiles[packageOf(entry)] === entry.file ||
    (packageOf(entry) === "yaml" && entry.file === "runtime/core/files/text.ts") ||
    (packageOf(entry) === "@foxglove/ros1" && entry.file.startsWith("runtime/ros/ros1")) ||
    (isNode(entry) && entry.file.startsWith("runtime/ros/")) ||
    (isNode(entry) &&
      ["runtime/node.ts", "runtime/core/maps/disk.ts", "runtime/core/files/disk.ts"].includes(entry.file)),
  trainer: (entry) =>
    within(entry, "formats", "runtime", "trainer") ||
    isNode(entry) ||
    packageOf(entry) in { ...manifest.dependencies, ...manifest.peerDependencies },
  examples: (entry) =>
    within(entry, "examples") ||
    isNode(entry) ||
    (!entry.local && isPublic(entry)) ||
    packageOf(entry) in manifest.devDependencies,
};

for (const [folder, allows] of Object.entries(rules)) {
  test(`${folder}/ imports only what it may`, (t) => {
    const all = importsUnder(folder);
    t.true(all.length > 0);
    t.deepEqual(
      all.filter((entry) => !allows(entry)).map(({ file, target }) => `${file} imports ${target}`),
      [],
    );
  });
}

/** What each part of runtime/ and trainer/ may import, beside itself. Only the entry points above them join the parts. */
const parts = {
  "runtime/core/": [],
  "runtime/operator/": ["runtime/core/"],
  "runtime/floor/": ["runtime/core/"],
  "runtime/arm/": ["runtime/core/"],
  "runtime/ros/": ["runtime/core/", "runtime/floor/"],
  "trainer/core/": ["runtime/core/"],
  "trainer/operator/": ["trainer/core/", "runtime/core/", "runtime/operator/", "runtime/index.ts"],
  "trainer/export/": ["trainer/core/", "trainer/operator/", "runtime/core/", "runtime/operator/"],
  "trainer/floor/": ["trainer/core/", "runtime/core/", "runtime/floor/", "runtime/index.ts"],
  "trainer/arm/": ["trainer/core/", "runtime/core/", "runtime/arm/", "runtime/index.ts"],
};

for (const [part, others] of Object.entries(parts)) {
  test(`${part} imports no part but ${["itself", ...others].join(", ")}`, (t) => {
    const inner = importsUnder(part.slice(0, -1)).filter((entry) => within(entry, "runtime", "trainer"));
    const stray = inner.filter(({ target }) => ![part, ...others].some((allowed) => target.startsWith(allowed)));
    t.deepEqual(
      stray.map(({ file, target }) => `${file} imports ${target}`),
      [],
    );
  });
}

test("every folder of runtime/ and trainer/ is a part, or the command line", (t) => {
  const folders = ["runtime", "trainer"].flatMap((top) =>
    readdirSync(new URL(top, root), { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => `${top}/${name}/`),
  );
  t.deepEqual(
    folders.filter((folder) => !(folder in parts)),
    ["trainer/cli/"],
  );
});

test("no file imports itself, however indirectly, and types count", (t) => {
  const local = ["formats", "runtime", "trainer", "examples", "bench"]
    .flatMap(importsUnder)
    .filter((entry) => entry.local);
  const [cleared, cycles] = [new Set<string>(), []];
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) return void cycles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    if (cleared.has(file)) return;
    for (const { target } of local.filter((entry) => entry.file === file)) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const { file } of local) visit(file, []);
  t.deepEqual(cycles, []);
});

/** The packages that importing `entry` loads, with "node:" for any of Node's own. */
function loadedBy(entry: string): string[] {
  const files = new Set([entry]);
  const packages = new Set<string>();
  for (const file of files) {
    for (const found of importsOf(file).filter(({ kind }) => kind === "static")) {
      if (found.local) files.add(found.target);
      else packages.add(isNode(found) ? "node:" : packageOf(found));
    }
  }
  return [...packages].sort();
}

for (const entry of ["runtime/index.ts", "runtime/web.ts", "formats/index.ts", "trainer/arm/urdf.ts"]) {
  test(`${entry} loads msgpackr and nothing else`, (t) => t.deepEqual(loadedBy(entry), ["msgpackr"]));
}

for (const entry of ["runtime/node.ts", "trainer/index.ts", "trainer/cli/main.ts"]) {
  test(`${entry} loads no optional peer until one is needed`, (t) =>
    t.deepEqual(loadedBy(entry), ["msgpackr", "node:"]));
}

test("there are two dependencies, and every peer is optional", (t) => {
  t.deepEqual(Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }), ["msgpackr", "yaml"]);
  t.deepEqual(
    Object.keys(manifest.peerDependencies).filter((name) => !manifest.peerDependenciesMeta[name]?.optional),
    [],
  );
});
