import assert from "node:assert/strict";
import { test } from "node:test";

import { slow } from "./models.js";
import { serve } from "./server.js";

const small = { example: { name: "P1", grid: 4 } };

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

test("an ended solve is listed and replayed", async (t) => {
  const server = await serve();
  t.after(() => server.kill());
  const { client } = server;
  await client.solve(small);
  const own = await all(client.events(small));
  const solves = await all(client.listSolves({ pageSize: 1, states: ["SOLVE_STATE_COMPLETED"] }));
  assert.equal(solves.length, 2);
  assert.deepEqual(await all(client.watchSolve(solves[0]?.id ?? "")), [
    ...own.map((event, position) => ({ position, ...event })),
    { position: own.length, finished: solves[0] },
  ]);
  await assert.rejects(client.stopSolve("nothing"), { code: "NOT_FOUND" });
});

test("a waiting caller is told, and runs once the solve ahead is stopped", async (t) => {
  const server = await serve("--max-solves", "1");
  t.after(() => server.kill());
  const { client } = server;
  const ahead = client.solve(slow);
  await server.reaches(/^saddle_iterations_total [1-9]/m);
  const [running] = await all(client.listSolves());
  assert(running);
  let behind = ahead;
  const reason = await new Promise<string>((waiting) => {
    behind = client.solve(small, { waiting });
  });
  assert.match(reason, /--max-solves/);

  assert((await client.stopSolve(running.id)).stopRequested);
  const { status, x } = await ahead;
  assert.deepEqual([status, x.length], ["STATUS_CANCELLED", running.variables]);
  assert.equal((await behind).status, "STATUS_OPTIMAL");
});
