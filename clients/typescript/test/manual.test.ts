import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { promisify } from "node:util";

import { scratch, serve } from "./server.js";

test("the manual's code runs, and prints what its comments say", async (t) => {
  const server = await serve("--data", scratch());
  t.after(() => server.kill());
  const manual = await readFile(new URL("../../../../docs/typescript.md", import.meta.url), "utf8");
  const code = [...manual.matchAll(/^```ts\r?\n(.*?)^```/gms)].map(([, block]) => block).join("");
  const program = code.replaceAll(/new Client\(.*\)/g, `new Client("${server.address}")`);
  const cwd = new URL(".", import.meta.url);
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { cwd });
  // The point of the unit disc nearest to (2, 1) is (2, 1)/√5, at a squared distance of 6 − 2√5.
  assert.match(stdout, /^STATUS_OPTIMAL \[ 0\.894\d+, 0\.447\d+ \]\n0 /);
  assert.match(stdout, /^\[ (1|1\.000\d+|0\.999\d+), (1|1\.000\d+|0\.999\d+) \]\n\[ 0\.739\d+ \]\n1\.527\d+\n$/m);
});
