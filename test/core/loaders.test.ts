import { readFileSync } from "node:fs";
import test from "ava";
import * as core from "../../runtime/index.js";
import * as node from "../../runtime/node.js";
import * as web from "../../runtime/web.js";
import { assertRefuses } from "../support/assertions.js";

const shipped = (name: string) => readFileSync(`examples/bundles/${name}.msgpack`);

const kinds = [
  { loader: "loadOperator", bundle: "free2", own: "gradient", option: { engine: core.builtIn } },
  { loader: "loadFloor", bundle: "cart", own: "setMap", option: { radius: 0.3 } },
  { loader: "loadArm", bundle: "arm6", own: "posture", option: { period: 0.001 } },
];

for (const [name, entry] of Object.entries({ core, node, web })) {
  for (const { loader, bundle, own, option } of kinds) {
    test(`${loader} of the ${name} entry point has its own calls alone, and names the loader for another kind`, async (t) => {
      const runtime = await entry[loader](shipped(bundle), option);
      t.is(runtime.bundle.name, bundle);
      t.deepEqual(
        kinds.map((kind) => kind.own).filter((call) => call in runtime.fork()),
        [own],
      );
      for (const other of kinds.filter((kind) => kind.loader !== loader)) {
        await assertRefuses(t, () => entry[loader](shipped(other.bundle)), "wrong-kind", RegExp(`use ${other.loader}`));
      }
    });
  }
}

test("a loader refuses the options of another kind", async (t) => {
  await assertRefuses(t, () => core.loadArm(shipped("arm6"), { radius: 1 }), "bad-option", /loadArm has no option/);
  await assertRefuses(t, () => core.loadFloor(shipped("cart"), { period: 1 }), "bad-option", /loadFloor has no option/);
});

test("loadRuntime and its forks refuse another kind's call as they would answer it, at once or by a promise", async (t) => {
  const fork = (await core.loadRuntime(shipped("cart"))).fork().fork();
  t.like(fork, { engine: "built-in", plan: undefined });
  t.throws(() => fork.posture([0]), { code: "wrong-kind" });
  await t.throwsAsync(fork.start({}), { code: "wrong-kind" });
});
