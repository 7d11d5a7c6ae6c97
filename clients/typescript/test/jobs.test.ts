import assert from "node:assert/strict";
import { after, test } from "node:test";

import { Client, type DataRequest, type JobEvent } from "saddle-nlp";

import { assertClose, collect, hs71, slow } from "./models.js";
import { scratch, serve } from "./server.js";

const server = await serve("--data", scratch(), "--job-slots", "1", "--max-message-size", "4MiB");
after(() => server.kill());
const { client } = server;
const { formulas } = hs71;

test("a job is watched from any position, then deleted", async () => {
  const { id, name, submitTime } = await client.submitJob({ formulas }, { name: "HS71" });
  assert.equal(name, "HS71");
  assert(submitTime instanceof Date);
  const events = await collect(client.watchJob(id));
  assert.deepEqual(
    events.map(({ position }) => position),
    [...events.keys()],
  );
  assert.equal(events[0]?.started?.variables, 4);
  assertClose(events.at(-2)?.result?.x, hs71.x);
  assert.equal(events.at(-1)?.finished?.state, "JOB_STATE_COMPLETED");
  assert.deepEqual(await collect(client.watchJob(id, { fromPosition: 3 })), events.slice(3));
  assert.deepEqual(await collect(client.watchJob(id, { skipProgress: true })), events.slice(-2));
  assert.equal((await client.getJob(id)).status, "STATUS_OPTIMAL");

  await client.deleteJob(id);
  await assert.rejects(client.getJob(id), { code: "NOT_FOUND" });
  await assert.rejects(client.jobResult(id), { code: "NOT_FOUND" });
});

test("an idempotency key makes one job", async () => {
  const once = { idempotencyKey: "scenario 1" };
  const { id } = await client.submitJob({ formulas }, once);
  assert.equal((await client.submitJob({ formulas }, once)).id, id);
  await assert.rejects(client.submitJob(slow, once), { code: "ALREADY_EXISTS" });
});

test("jobs are listed newest first, across pages and by state", async () => {
  const ids: string[] = [];
  for (let i = 0; i < 5; i++) ids.unshift((await client.submitJob({ formulas })).id);
  await Promise.all(ids.map((id) => client.jobResult(id)));
  const listed = await collect(client.listJobs({ pageSize: 2, states: ["JOB_STATE_COMPLETED"] }));
  assert.deepEqual(
    listed.slice(0, 5).map(({ id }) => id),
    ids,
  );
  assert.deepEqual(await collect(client.listJobs({ states: ["JOB_STATE_QUEUED"] })), []);
});

test("a cancelled job has a result only if it had begun", async () => {
  const running = await client.submitJob(slow);
  for await (const { started } of client.watchJob(running.id)) if (started) break;
  const queued = await client.submitJob(slow);
  assert.equal((await client.cancelJob(queued.id)).state, "JOB_STATE_CANCELLED");
  assert((await client.cancelJob(running.id)).cancelRequested);
  await assert.rejects(client.jobResult(queued.id), { code: "CANCELLED" });
  assert.equal((await client.jobResult(running.id)).status, "STATUS_CANCELLED");
});

test("a large job goes and comes back", async () => {
  const start = Array.from({ length: 600_000 }, (_, i) => i);
  const { id } = await client.submitJob({ blocks: { variables: { start } }, options: { maxIter: 0 } });
  assertClose((await client.jobResult(id)).x, start);
});

test("a job that fails throws the error that solve would", async (t) => {
  const strict = await serve("--data", scratch(), "--max-factor-memory", "1KiB");
  t.after(() => strict.kill());
  const { id } = await strict.client.submitJob({ example: { name: "P1" } });
  await assert.rejects(strict.client.jobResult(id), { code: "RESOURCE_EXHAUSTED", message: /--max-factor-memory/ });
});

test("callbacks are no job, and a server may keep none", async (t) => {
  await assert.rejects(client.submitJob({ callbacks: hs71.callbacks } as DataRequest), { field: "callbacks" });
  const plain = await serve();
  t.after(() => plain.kill());
  await assert.rejects(plain.client.submitJob({ formulas }), { code: "FAILED_PRECONDITION" });
});

test("a watch goes on, with no gap or repeat, after the server is killed and restarted", async (t) => {
  const flags = ["--data", scratch(), "--job-lease", "2s"];
  let current = await serve(...flags);
  t.after(() => current.kill());
  const watcher = new Client(current.address);
  const { id } = await watcher.submitJob(slow);
  const events: JobEvent[] = [];
  for await (const event of watcher.watchJob(id)) {
    if (events.push(event) === 1) {
      await current.kill();
      current = await serve(...flags, "--listen", current.address);
    }
    if (event.restarted) await watcher.cancelJob(id);
  }
  assert.deepEqual(
    events.map(({ position }) => position),
    [...events.keys()],
  );
  assert.equal(events.find(({ restarted }) => restarted)?.restarted?.attempt, 2);
  assert.equal(events.at(-1)?.finished?.state, "JOB_STATE_CANCELLED");
});
