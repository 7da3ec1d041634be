// The demo's static build, served on loopback to a real Chromium. Set CHROMIUM if none is on the PATH.
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BrowserContextOptions, chromium } from "playwright-core";
import { build, preview } from "vite";

const onPath = (name: string) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));

export const executablePath =
  process.env.CHROMIUM ?? ["chromium", "chromium-browser", "google-chrome"].flatMap(onPath).find(existsSync);

export interface Visit extends BrowserContextOptions {
  readonly query?: string;
  /** A content security policy for the page. */
  readonly policy?: string;
  /** Whether the page's time stands still, but for `advance`. */
  readonly stopsClock?: boolean;
}

export async function openSite() {
  const outDir = await mkdtemp(join(tmpdir(), "thetaflow-demo-"));
  const root = fileURLToPath(new URL("../../examples/demo", import.meta.url));
  const config = { root, logLevel: "error", appType: "mpa", build: { outDir, reportCompressedSize: false } } as const;
  await build(config);
  // Under a folder, as on a project's pages.
  const server = await preview({ ...config, base: "/demo/", preview: { host: "127.0.0.1", port: 0 } });
  const url = server.resolvedUrls?.local[0];
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic"],
  });

  async function visit({ query = "", policy, stopsClock, ...options }: Visit = {}) {
    const context = await browser.newContext({ viewport: { width: 860, height: 600 }, ...options });
    // Tests wait for what the page shows. This limit is only for a page that hangs.
    context.setDefaultTimeout(120_000);
    const [errors, requests]: string[][] = [[], []];
    context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    context.on("weberror", (error) => errors.push(error.error().message));
    context.on("request", (request) => requests.push(request.url()));
    if (policy) {
      await context.route(`${url}?*`, async (route) => {
        const headers = { "content-type": "text/html", "content-security-policy": policy };
        await route.fulfill({ path: join(outDir, "index.html"), headers });
      });
    }
    if (stopsClock) {
      await context.clock.install({ time: 0 });
      await context.clock.pauseAt(60_000);
    }
    const page = await context.newPage();
    await page.goto(`${url}?${query}`);
    return { page, errors, requests, close: () => context.close() };
  }

  async function close() {
    await browser.close();
    await server.close();
    await rm(outDir, { recursive: true });
  }
  return { url, visit, close };
}
