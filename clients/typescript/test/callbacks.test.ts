import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setImmediate as later } from "node:timers/promises";

import { type Callbacks, type Point, UndefinedError } from "saddle-nlp";

import { assertClose, hs71 } from "./models.js";
import { serve } from "./server.js";

const server = await serve();
after(() => server.kill());
const { client } = server;
const { variables, objective, gradient, rows, jacobian } = hs71.callbacks;

const forms: Record<string, Callbacks> = {
  "second derivatives": hs71.callbacks,
  "first derivatives": { variables, objective, gradient, rows, jacobian },
  "values alone": { variables, objective, rows },
  "a model with scale factors": { ...hs71.callbacks, scales: { objective: 0.1, rows: [0.04, 0.025] } },
  "async functions": {
    ...hs71.callbacks,
    objective: (x) => later(objective(x)),
    rows: { ...rows, values: (x) => later(Float64Array.from(rows.values(x))) },
  },
};
for (const [name, callbacks] of Object.entries(forms)) {
  test(`HS71 is solved from ${name}`, async () => {
    const result = await client.solve({ callbacks });
    assert.equal(result.status, "STATUS_OPTIMAL");
    assertClose(result.x, hs71.x, 1e-5);
  });
}

test("sparse patterns, maximising and a warm start work together", async () => {
  // The greatest x + y on the disc x² + y² ≤ b is √(2b), whose derivative at b = 2 is ½.
  const callbacks: Callbacks = {
    variables: { count: 2 },
    maximize: true,
    objective: ([x = 0, y = 0]) => x + y,
    gradient: () => [1, 1],
    rows: { upper: [2], values: ([x = 0, y = 0]) => [x * x + y * y] },
    jacobian: { rowIndices: [0, 0], columnIndices: [1, 0], values: ([x = 0, y = 0]) => [2 * y, 2 * x] },
    hessian: { rowIndices: [0, 1], columnIndices: [0, 1], values: (_x, _w, [p = 0]) => [2 * p, 2 * p] },
  };
  const cold = await client.solve({ callbacks });
  assertClose([...cold.x, ...cold.rowDuals], [1, 1, 0.5]);
  assert((await client.solve({ callbacks, warmStart: cold })).iterations < cold.iterations);
});

test("with no objective, any feasible point will do", async () => {
  const { rowValues } = await client.solve({ callbacks: { variables, rows, jacobian } });
  assert((rowValues[0] ?? 0) > 25 - 1e-6);
  assertClose(rowValues.slice(1), [40]);
});

test("F(x) = 0 is solved with a Jacobian, a pattern or neither", async () => {
  const diagonal = { rowIndices: [0, 1], columnIndices: [0, 1] };
  const rows = { values: (x: Point) => x.map((v, i) => v * v - (i + 2)) };
  for (const jacobian of [{ ...diagonal, values: (x: Point) => x.map((v) => 2 * v) }, diagonal, undefined]) {
    const { x } = await client.solve({ callbacks: { equations: true, variables: { start: [1, 1] }, rows, jacobian } });
    assertClose(x, [Math.sqrt(2), Math.sqrt(3)]);
  }
});

test("a step to where the model is undefined is shortened", async () => {
  // From 10, Newton's step for log(x) = 0 lands on −13.
  for (const throws of [true, false]) {
    let refusals = 0;
    const values = ([x = 0]: Point) => {
      if (x <= 0) refusals++;
      if (x <= 0 && throws) throw new UndefinedError(`log(${x})`, 0);
      return [Math.log(x)];
    };
    const { x } = await client.solve({ callbacks: { equations: true, variables: { start: [10] }, rows: { values } } });
    assertClose(x, [1]);
    assert(refusals > 0);
  }
});

test("a model that is undefined everywhere gives its reason in the verdict", async () => {
  const objective = () => Promise.reject(new UndefinedError("the simulation diverged"));
  const result = await client.solve({ callbacks: { variables, objective } });
  assert.equal(result.status, "STATUS_UNDEFINED");
  assert.match(result.message, /the simulation diverged/);
});

test("an exception comes back as itself, and ends the solve", async () => {
  const mine = new RangeError("mine");
  const throws = () => {
    throw mine;
  };
  for (const values of [throws, () => later().then(throws)]) {
    await assert.rejects(client.solve({ callbacks: { ...hs71.callbacks, hessian: { values } } }), (e) => e === mine);
  }
  await server.reaches(/^saddle_solves_running 0$/m);
});

const faults: [change: object, field: string][] = [
  [{ objective: 3 }, "callbacks.objective"],
  [{ objective: () => undefined }, "callbacks.objective(x)"],
  [{ gradient: () => [1, 2, "3", 4] }, "callbacks.gradient(x)[2]"],
  [{ gradient: () => [1, 2] }, "callbacks.gradient(x)"],
  [{ rows: { ...rows, values: () => [1] } }, "callbacks.rows.values(x)"],
  [{ gradient: undefined }, "callbacks.gradient"],
  [{ jacobian: undefined }, "callbacks.jacobian.values"],
  [{ jacobian: () => [] }, "callbacks.jacobian"],
  [{ rows: { values: rows.values } }, "callbacks.rows"],
  [{ rows: { ...rows, lb: [] } }, "callbacks.rows.lb"],
  [{ equations: true }, "callbacks.equations"],
  [{ constraints: [] }, "callbacks.constraints"],
];
for (const [change, field] of faults) {
  test(`a fault in ${field} is named`, async () => {
    const callbacks = { ...hs71.callbacks, ...change };
    await assert.rejects(client.solve({ callbacks }), { code: "INVALID_ARGUMENT", field });
  });
}
