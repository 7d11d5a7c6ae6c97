import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { loadFile, type SolveRequest, type Variable } from "saddle-nlp";

import { assertClose, collect, hs71 } from "./models.js";
import { scratch, serve } from "./server.js";

const server = await serve();
after(() => server.kill());
const { client } = server;
const { formulas } = hs71;

test("events are started, each iteration in order, then the result", async () => {
  const events = await collect(client.events({ formulas, options: { reportIterates: true } }));
  const result = events.at(-1)?.result;
  assert.equal(result?.status, "STATUS_OPTIMAL");
  assertClose([...result.x, result.objective], [...hs71.x, hs71.objective]);
  assert.deepEqual(result.variableNames, ["x1", "x2", "x3", "x4"]);
  assert.equal(events[0]?.started?.variables, 4);
  const steps = events.slice(1, -1).map(({ iteration }) => [iteration?.k, iteration?.x.length]);
  assert.deepEqual(
    steps,
    Array.from({ length: result.iterations }, (_, k) => [k, 4]),
  );
  assert(events.every((event) => Object.keys(event).length === 1));
});

test("options reach an example, zeros included, and a limit is a result", async () => {
  const options = { mode: "MODE_PAPER", innerSolver: "INNER_SOLVER_HESTENES", memory: 0, maxIter: 2 } as const;
  const events = await collect(client.events({ example: { name: "P1", grid: 10 }, options }));
  const { mode, innerSolver, memory, maxIter } = events[0]?.started?.options ?? {};
  assert.deepEqual({ mode, innerSolver, memory, maxIter }, options);
  assert.equal(events.at(-1)?.result?.status, "STATUS_ITERATION_LIMIT");
});

test("formulas take parameters, arrays and families", async () => {
  // Types written without the fields of arrays still serve.
  const level: Variable = { name: "level", start: 0 };
  const result = await client.solve({
    formulas: {
      variables: [level, { name: "u", size: 3 }],
      parameters: [
        { name: "n", value: 3 },
        { name: "y", values: Float64Array.of(1, 2, 7) },
      ],
      minimize: "sum(abs(level - y[i]) for i in 0..n-1)",
      constraints: ["u[i] = y[i] - level for i in 0..n-1"],
    },
  });
  assert.deepEqual(result.variableNames, ["level", "u[0]", "u[1]", "u[2]"]);
  assertClose(result.x, [2, -1, 0, 5]); // the median
});

test("blocks take typed arrays, triplets and compressed columns", async () => {
  // The least ½‖x‖² with x₀ + 2x₁ = b is b²/10, so its derivative at b = 5 is 1.
  const result = await client.solve({
    blocks: {
      variables: { lower: [-Infinity, 0] },
      hessian: { rowIndices: Int32Array.of(0, 1), columnIndices: [0, 1], values: Float64Array.of(1, 1) },
      jacobian: { rowIndices: [0, 0], columnStarts: [0, 1, 2], values: [1, 2] },
      rows: { lower: [5], upper: [5] },
    },
  });
  assertClose([...result.x, ...result.rowDuals], [1, 2, 1]);
});

test("formulas solve equations", async () => {
  const { x } = await client.solve({ formulas: { variables: [{ name: "x", start: 1 }], equations: ["x^2 = 2"] } });
  assertClose(x, [Math.SQRT2]);
});

test("an earlier result is a warm start", async () => {
  const cold = await client.solve({ formulas });
  const warm = await client.solve({ formulas, warmStart: cold });
  assertClose(warm.x, hs71.x);
  assert(warm.iterations < cold.iterations, `${warm.iterations} iterations warm, ${cold.iterations} cold`);
});

test("an MPS file is read however it was saved", async () => {
  // Minimise x + 2y with x + y ≥ 3 and x ≤ 1.
  const lines = ["NAME LP", "ROWS", " N COST", " G SUM", "COLUMNS", " X COST 1 SUM 1", " Y COST 2 SUM 1"];
  const mps = [...lines, "RHS", " B SUM 3", "BOUNDS", " UP B X 1", "ENDATA"].join("\r\n");
  const saved = { "a.mps": mps, "é.MPS": Buffer.from(`\ufeff${mps}`, "utf16le"), "a.mps.gz": gzipSync(mps) };
  const folder = scratch();
  for (const [name, content] of Object.entries(saved)) {
    await writeFile(join(folder, name), content);
    assertClose((await client.solve({ file: await loadFile(join(folder, name)) })).x, [1, 2]);
  }
});

test("an .nl file takes its names from the file beside it", async () => {
  // Minimise (x − 3)².
  const header = ["g3 1 1 0", "1 0 1 0 0", "0 1", "0 0", "0 1 0", "0 0 0 1", "0 0 0 0 0", "0 1", "0 0", "0 0 0 0 0"];
  const body = ["O0 0", "o5", "o0", "v0", "n-3", "n2", "b", "3", "k0", "G0 1", "0 0", ""];
  const stub = join(scratch(), "model");
  await writeFile(`${stub}.NL`, [...header, ...body].join("\n"));
  await writeFile(`${stub}.COL`, "débit\n");
  const result = await client.solve({ file: await loadFile(pathToFileURL(`${stub}.NL`)) });
  assertClose(result.x, [3]);
  assert.deepEqual(result.variableNames, ["débit"]);
});

test("solves on one client do not mix", async () => {
  const targets = Array.from({ length: 32 }, (_, i) => i);
  const nearest = (i: number) => client.solve({ formulas: { variables: [{ name: "x" }], minimize: `(x - ${i})^2` } });
  assertClose(
    (await Promise.all(targets.map(nearest))).flatMap(({ x }) => x),
    targets,
  );
});

test("solveKkt solves each right-hand side, and reports inertia and progress", async () => {
  const system = {
    a: { rowIndices: [0, 1], columnIndices: [0, 1], values: [2, 4] },
    b: { rowIndices: [0, 1], columnIndices: [0, 0], values: [1, 1] },
    rightHandSides: [
      { primal: [5, 11], dual: [3] },
      { primal: [2, 0], dual: [1] },
    ],
  };
  const direct = await client.solveKkt({ ...system, options: { innerSolver: "INNER_SOLVER_DIRECT" } });
  assert.deepEqual(direct.inertia, { positive: 2, negative: 1, zero: 0 });
  const heard = new Set<number>();
  const iterative = await client.solveKkt(
    { ...system, options: { innerSolver: "INNER_SOLVER_MINRES" } },
    { progress: ({ rightHandSide }) => heard.add(rightHandSide) },
  );
  assert.deepEqual([...heard], [0, 1]);
  for (const { converged, solutions } of [direct, iterative]) {
    assert(converged);
    assertClose(
      solutions.flatMap(({ step }) => (step ? [...step.primal, ...step.dual] : [])),
      [1, 2, 3, 1, 0, 0],
    );
  }
});

test("capabilities describe the server", async () => {
  const { examples, innerSolvers, limits } = await client.capabilities();
  assert(examples.some(({ name }) => name === "P1"));
  assert(innerSolvers.some(({ innerSolver }) => innerSolver === "INNER_SOLVER_HESTENES"));
  assert(limits.some(({ flag }) => flag === "--max-variables"));
});

const variables = [{ name: "x" }];
const faults: [request: unknown, field: string, message: RegExp][] = [
  [undefined, "request", /give an object/],
  [{ blocks: { hessian: [[1]] } }, "blocks.hessian", /any of rowIndices, columnIndices/],
  [{}, "problem", /problem/],
  [{ formulas, example: { name: "P1" } }, "example", /formulas is set too/],
  [{ formulas: { variables, minimize: "x", maximize: "x" } }, "formulas.maximize", /minimize is set too/],
  [{ formulas: { variables, minimize: "x^2", constraints: "x >= 1" } }, "formulas.constraints", /give an array/],
  [{ formulas: { variables, minimize: "x^2", constraints: ["y >= 1"] } }, "formulas.constraints[0]", /y/],
  [{ formulas, options: { max_iter: 5 } }, "options.max_iter", /write maxIter/],
  [{ formulas, options: { constructor: 5 } }, "options.constructor", /no such field/],
  [{ formulas, options: { mode: "paper" } }, "options.mode", /MODE_AUTO, MODE_PAPER/],
  [{ formulas, options: { memory: 1.5 } }, "options.memory", /whole number/],
  [{ formulas, options: { memory: -1 } }, "options.memory", /1000/],
  [{ blocks: { variables: { lower: [0, null] } } }, "blocks.variables.lower[1]", /null; give a number/],
  [{ blocks: { gradient: new Array(2) } }, "blocks.gradient[0]", /undefined; give a number/],
  [{ file: Promise.resolve({}) }, "file", /await it/],
  [{ file: { content: "model.nl" } }, "file.content", /Buffer/],
];
for (const [request, field, message] of faults) {
  test(`a fault in ${field} is named: ${message.source}`, async () => {
    const want = { name: "SaddleError", code: "INVALID_ARGUMENT", field, message };
    await assert.rejects(client.solve(request as SolveRequest), want);
  });
}
