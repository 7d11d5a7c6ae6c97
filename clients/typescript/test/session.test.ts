import assert from "node:assert/strict";
import { after, test } from "node:test";

import { assertClose, slow } from "./models.js";
import { serve } from "./server.js";

const server = await serve();
after(() => server.kill());
const { client } = server;

const formulas = {
  variables: [{ name: "x" }, { name: "y" }],
  parameters: [
    { name: "p", value: 3 },
    { name: "q", values: [4, 2] },
  ],
  minimize: "(x - p)^2 + (y - q[1])^2",
  constraints: ["x + y <= q[0]"],
};

test("a session solves again, differentiates, and outlives a refusal", async () => {
  const session = await client.session({ formulas });
  assertClose((await session.solve()).x, [2.5, 1.5], 1e-6);
  await assert.rejects(session.solve({ lower: [1] }), { code: "INVALID_ARGUMENT", field: "solve.lower" });
  const result = await session.solve({ parameters: [{ name: "p", value: 5 }] });
  assertClose(result.x, [3.5, 0.5], 1e-6);
  assert.deepEqual(result.variableNames, ["x", "y"]);
  assertClose((await session.sensitivity(["p", "q[0]"])).x, [0.5, -0.5, 0.5, 0.5], 1e-9);
  assertClose((await session.adjoint(["p", "q"], { x: [2, 0] })).gradient, [1, 1, -1], 1e-9);
  await session.close();
  await assert.rejects(session.solve(), /closed/);
  await assert.rejects(client.session({ formulas }, { varying: ["r"] }), { field: "open.varying[0]" });
});

test("leaving a loop, or a stop, ends only that solve", async () => {
  const session = await client.session(slow);
  for await (const event of session.events()) {
    await assert.rejects(session.solve(), /busy/);
    if (event.started) break;
  }
  const stop = new AbortController();
  for await (const { result } of session.events({}, { stop: stop.signal })) {
    stop.abort();
    if (result) assert.equal(result.status, "STATUS_CANCELLED");
  }
  await session.close();
});

test("callbacks may change and throw between solves", async () => {
  let centre: number | undefined;
  const objective = ([x = 0]: readonly number[]): number => {
    if (centre === undefined) throw new RangeError("no centre");
    return (x - centre) ** 2;
  };
  const session = await client.session({ callbacks: { variables: { count: 1 }, objective } });
  await assert.rejects(session.solve(), RangeError);
  for (centre of [2, 7]) assertClose((await session.solve()).x, [centre], 1e-5);
  await session.close();
});
