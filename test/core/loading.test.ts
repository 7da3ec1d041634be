import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import test from "ava";
import { encodeBundle } from "../../formats/codec.js";
import * as core from "../../runtime/index.js";
import * as node from "../../runtime/node.js";
import * as web from "../../runtime/web.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { exactBundle } from "../support/bundles.js";

const bytes = encodeBundle(exactBundle());

for (const [engine, entry] of Object.entries({ "built-in": core, "onnxruntime-node": node, "onnxruntime-web": web })) {
  test(`the entry point for ${engine} plans on it, and has the whole API`, async (t) => {
    const runtime = await entry.loadRuntime(bytes);
    t.like(runtime, { engine, dimension: 2, controls: 2 });
    await runtime.fit(entry.goal([2, 0], { curvature: 1 }));
    assertClose(t, runtime.control([0, 0], 0), [1, 0], 1e-8);
    await runtime.dispose();
    t.deepEqual(
      Object.keys(core).filter((name) => !(name in entry)),
      [],
    );
    t.is((await entry.loadRuntime(bytes, { engine: core.builtIn })).engine, "built-in");
    await assertRefuses(t, () => entry.loadRuntime(bytes, { smid: false } as never), "bad-option", /no option "smid"/);
  });
}

test("the source may be an ArrayBuffer, a view into a larger one, or a bundle, and is checked", async (t) => {
  const padded = new Uint8Array(bytes.length + 8);
  padded.set(bytes, 3);
  for (const source of [Uint8Array.from(bytes).buffer, padded.subarray(3, -5), exactBundle()]) {
    t.is((await core.loadRuntime(source)).bundle.name, "test");
  }
  await assertRefuses(t, () => core.loadRuntime(undefined as never), "bad-input", /source must be .* undefined/);
  await assertRefuses(t, () => core.loadRuntime(Promise.resolve(bytes) as never), "bad-input", /a promise/);
  await assertRefuses(t, () => core.loadRuntime(bytes.subarray(0, 99)), "truncated-file", /./);
  const lopsided = { ...exactBundle(), range: { low: [0], high: [1] } };
  await assertRefuses(t, () => core.loadRuntime(lopsided), "bad-bundle", /range/);
});

test("thetaflow/node reads paths and file URLs, and the core says where to turn for them", async (t) => {
  const folder = await mkdtemp(join(tmpdir(), "thetaflow-"));
  t.teardown(() => rm(folder, { recursive: true }));
  const path = join(folder, "a map #1.msgpack");
  await writeFile(path, bytes);
  for (const source of [path, pathToFileURL(path), pathToFileURL(path).href]) {
    t.is((await node.loadRuntime(source, { engine: core.builtIn })).bundle.name, "test");
  }
  await assertRefuses(
    t,
    () => node.loadRuntime(join(folder, "gone")),
    "unreadable-file",
    /gone: there is no such file/,
  );
  await assertRefuses(t, () => node.loadRuntime(folder), "unreadable-file", /directory/);
  await assertRefuses(t, () => core.loadRuntime(path), "unreadable-file", /thetaflow\/node/);
});

test("a URL is fetched, and each way of failing says which it was", async (t) => {
  const server = createServer((request, response) => {
    if (request.url === "/bundle") response.end(bytes);
    else if (request.url === "/page") response.end("<!doctype html><title>An app's catch-all page</title>");
    else if (request.url === "/huge") response.writeHead(200, { "content-length": 2 ** 31 }).write(bytes);
    else if (request.url === "/drop") request.socket.destroy();
    else response.writeHead(404).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.teardown(() => void server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  t.is((await core.loadRuntime(new URL("/bundle", origin))).bundle.name, "test");
  t.is((await node.loadRuntime(`${origin}/bundle`, { engine: core.builtIn })).bundle.name, "test");
  await assertRefuses(t, () => core.loadRuntime(`${origin}/gone`), "unreadable-file", /\/gone: .* 404/);
  await assertRefuses(t, () => core.loadRuntime(`${origin}/drop`), "unreadable-file", /\/drop: fetch failed/);
  await assertRefuses(t, () => core.loadRuntime(`${origin}/page`), "foreign-file", /./);
  await assertRefuses(t, () => core.loadRuntime(`${origin}/huge`), "over-limit", /2147483648/);
});
