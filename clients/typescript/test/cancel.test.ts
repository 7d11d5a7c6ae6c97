import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { test, type TestContext } from "node:test";

import type { Callbacks } from "saddle-nlp";

import { hs71, slow } from "./models.js";
import { serve, type Server } from "./server.js";

const reason = new Error("enough");

/** Each test has a server of its own, so that its metrics tell how the one solve ended. */
async function start(t: TestContext, ...flags: string[]): Promise<Server> {
  const server = await serve(...flags);
  t.after(() => server.kill());
  return server;
}

/** Node.js closes its side just before it cancels, which a server that awaits a callback may see first, as Aborted. */
async function assertCancelled(server: Server): Promise<void> {
  await server.reaches(/^grpc_server_handled_total\{grpc_code="(Canceled|Aborted)",grpc_method="SolveDuplex".* 1$/m);
  await server.reaches(/^saddle_solves_running 0$/m);
}

/** HS71, but its third Hessian runs action and never answers. */
function hanging(action: () => unknown): Callbacks {
  let calls = 0;
  const values: NonNullable<Callbacks["hessian"]>["values"] = (...point) =>
    ++calls < 3 ? hs71.callbacks.hessian.values(...point) : new Promise(() => action());
  return { ...hs71.callbacks, hessian: { values } };
}

test("leaving the loop cancels the solve", async (t) => {
  const server = await start(t);
  for await (const event of server.client.events(slow)) if (event.started) break;
  await assertCancelled(server);
});

test("a signal cancels the solve at once, and the loop throws its reason", async (t) => {
  const server = await start(t);
  const controller = new AbortController();
  const events = server.client.events(slow, { signal: controller.signal });
  await events.next();
  controller.abort(reason);
  await assertCancelled(server);
  await assert.rejects(events.next(), (error) => error === reason);
});

test("a signal does not wait for a callback", async (t) => {
  const server = await start(t);
  const controller = new AbortController();
  const callbacks = hanging(() => controller.abort(reason));
  await assert.rejects(server.client.solve({ callbacks }, { signal: controller.signal }), (error) => error === reason);
  await assertCancelled(server);
});

test("a signal may have fired already, may be a deadline, and is let go afterwards", async (t) => {
  const { client } = await start(t);
  await assert.rejects(client.capabilities({ signal: AbortSignal.abort() }), { name: "AbortError" });
  await assert.rejects(client.solve(slow, { signal: AbortSignal.timeout(20) }), { name: "TimeoutError" });
  const { signal } = new AbortController();
  await client.solve({ callbacks: hs71.callbacks }, { signal, stop: signal });
  assert.deepEqual(getEventListeners(signal, "abort"), []);
});

test("stop gives the best point so far, even during a callback", async (t) => {
  const { client } = await start(t);
  const controller = new AbortController();
  const result = await client.solve({ callbacks: hanging(() => controller.abort()) }, { stop: controller.signal });
  assert.equal(result.status, "STATUS_CANCELLED");
  assert.equal(result.objective, hs71.callbacks.objective(result.x));
  assert.equal((await client.solve(slow, { stop: controller.signal })).status, "STATUS_CANCELLED");
});

test("no function is called once the solve has ended", async (t) => {
  const { client } = await start(t);
  const controller = new AbortController();
  const objective = () => {
    controller.abort(reason);
    return 0;
  };
  const values = t.mock.fn(hs71.callbacks.rows.values);
  const callbacks = { ...hs71.callbacks, objective, rows: { ...hs71.callbacks.rows, values } };
  await assert.rejects(client.solve({ callbacks }, { signal: controller.signal }), (error) => error === reason);
  assert.equal(values.mock.callCount(), 0);
});

test("the time limit ends a solve whose callback never answers", async (t) => {
  const { client } = await start(t);
  const result = await client.solve({ callbacks: hanging(() => undefined), options: { maxCpuTime: 0.5 } });
  assert.equal(result.status, "STATUS_TIME_LIMIT");
});

test("closing the client ends its calls, and refuses more", async (t) => {
  const server = await start(t);
  const { client } = server;
  await assert.rejects(client.solve({ callbacks: hanging(() => client.close()) }), { code: "CANCELLED" });
  await assert.rejects(client.capabilities(), { code: "CANCELLED", message: /closed/ });
  // The callback never answers, so only the closed connection can have ended the solve.
  await server.reaches(/^grpc_server_handled_total\{.*grpc_method="SolveDuplex".* 1$/m);
  await server.reaches(/^saddle_solves_running 0$/m);
});
