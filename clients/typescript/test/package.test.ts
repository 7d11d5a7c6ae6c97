import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { Client } from "saddle-nlp";

import { scratch, serve } from "./server.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd })).stdout;

// It never closes its client, which must not keep it from ending.
const program = `
import { Client, type Result } from "saddle-nlp";

const formulas = { variables: [{ name: "x", start: 1 }], equations: ["x^2 = 2"] };
const result: Result = await new Client(process.argv[2]).solve({ formulas });
console.log(result.x[0].toFixed(6));
`;

test("the packed package installs, type-checks and solves outside the checkout", async (t) => {
  const server = await serve();
  t.after(() => server.kill());
  const folder = scratch();
  await run(root, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
  const [tarball = ""] = await readdir(folder);
  await writeFile(join(folder, "package.json"), '{ "type": "module" }');
  await writeFile(join(folder, "main.ts"), program);
  await run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`, "@types/node@20");
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  await run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", "--skipLibCheck", "main.ts");
  assert.equal(await run(folder, process.execPath, "main.js", server.address), "1.414214\n");
  const { version } = await new Client(server.address).capabilities();
  assert.equal(tarball, `saddle-nlp-${version}.tgz`);
});
