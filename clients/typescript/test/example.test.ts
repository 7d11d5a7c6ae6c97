import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { serve } from "./server.js";

const server = await serve();
after(() => server.kill());

async function monitor(input: string, interrupt = false) {
  const program = fileURLToPath(new URL("../examples/monitor.js", import.meta.url));
  const child = spawn(process.execPath, [program, server.address, input]);
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (s: string) => (output += s));
  if (interrupt) child.stdout.once("data", () => child.kill("SIGINT"));
  await once(child, "close");
  return { output, code: child.exitCode };
}

test("the monitor draws a bar for each iteration, then the verdict", async () => {
  const { output, code } = await monitor("P1:20");
  assert.equal(code, 0, output);
  const [, iterations] = /^STATUS_OPTIMAL: .*\nobjective \S+ after (\d+) iterations\n$/m.exec(output) ?? [];
  assert.equal(output.match(/^ *\d+ [█░]{30} ‖H‖/gm)?.length, Number(iterations), output);
});

test("Ctrl-C makes the monitor show the best point so far", async () => {
  const { output, code } = await monitor("P1:400", true);
  assert.equal(code, 1, output);
  assert.match(output, /^STATUS_CANCELLED: .*\nobjective \d/m);
});

test("the monitor reports a bad input in a line", async () => {
  const { output, code } = await monitor("P99");
  assert.equal(code, 2);
  assert.match(output, /^example\.name: .*\n$/);
});
