import { loadRuntime } from "thetaflow";
import url from "thetaflow/bundles/free2.msgpack?url";
import { decodeBundle, encodeBundle } from "thetaflow/formats";

export async function job(fetchBytes) {
  const runtime = await loadRuntime(encodeBundle(decodeBundle(await fetchBytes(url))));
  const { status } = await runtime.fit((x) => 2 * ((x[0] - 1) ** 2 + (x[1] - 2) ** 2));
  return { status, control: [...runtime.control([0, 0], 0)] };
}
