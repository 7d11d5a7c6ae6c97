import assert from "node:assert/strict";
import { after, test } from "node:test";

import type { Point } from "saddle-nlp";

import { assertClose } from "./models.js";
import { serve } from "./server.js";

// The server takes no more in one message than the client does: gRPC's default.
const server = await serve("--max-message-size", "4MiB");
after(() => server.kill());
const { client } = server;

const indices = (n: number) => Array.from({ length: n }, (_, i) => i);
const diagonal = (n: number) => ({ rowIndices: indices(n), columnIndices: indices(n) });
const identity = (n: number) => ({ ...diagonal(n), values: new Float64Array(n).fill(1) });
/** Numbers that all differ, so that a piece out of place shows. */
const ramp = (n: number) => indices(n).map((i) => 1 + i / n);

test("two million variables go and come back", async () => {
  const want = ramp(2_000_000);
  const result = await client.solve({ blocks: { hessian: identity(want.length), gradient: want.map((v) => -v) } });
  assert.equal(result.status, "STATUS_OPTIMAL");
  assertClose(result.x, want);
  assert.equal(result.lowerDuals.length, want.length);
});

test("large evaluations and iterates go and come back", async () => {
  const want = ramp(600_000);
  const callbacks = {
    equations: true,
    variables: { count: want.length },
    rows: { values: (x: Point) => x.map((v, i) => v - (want[i] ?? NaN)) },
    jacobian: { ...diagonal(want.length), values: (x: Point) => x.map(() => 1) },
  };
  let last: number[] | undefined;
  for await (const { iteration } of client.events({ callbacks, options: { reportIterates: true } })) {
    last = iteration?.x ?? last;
  }
  assertClose(last, want);
});

test("a large KKT system goes and comes back", async () => {
  const primal = ramp(600_000);
  const { solutions } = await client.solveKkt({ a: identity(primal.length), rightHandSides: [{ primal }] });
  assertClose(solutions[0]?.step?.primal, primal);
});

test("a refusal in the middle of an upload names the limit", async (t) => {
  const strict = await serve("--max-upload-size", "2MiB");
  t.after(() => strict.kill());
  const solve = strict.client.solve({ blocks: { gradient: ramp(2_000_000) } });
  await assert.rejects(solve, { code: "RESOURCE_EXHAUSTED", message: /--max-upload-size/ });
});
