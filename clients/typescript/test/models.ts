import assert from "node:assert/strict";

import type { Callbacks, DataRequest, Point } from "saddle-nlp";

/** Problem 71 of Hock and Schittkowski, with their solution. */
export const hs71 = {
  x: [1, 4.7429994, 3.8211503, 1.3794082],
  objective: 17.0140173,
  formulas: {
    variables: [1, 5, 5, 1].map((start, i) => ({ name: `x${i + 1}`, start, lower: 1, upper: 5 })),
    minimize: "x1*x4*(x1 + x2 + x3) + x3",
    constraints: ["x1*x2*x3*x4 >= 25", "x1^2 + x2^2 + x3^2 + x4^2 = 40"],
  },
  callbacks: {
    variables: { start: [1, 5, 5, 1], lower: [1, 1, 1, 1], upper: [5, 5, 5, 5] },
    objective: ([a = 0, b = 0, c = 0, d = 0]: Point) => a * d * (a + b + c) + c,
    gradient: ([a = 0, b = 0, c = 0, d = 0]: Point) => [d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)],
    rows: {
      lower: [25, 40],
      upper: [Infinity, 40],
      values: ([a = 0, b = 0, c = 0, d = 0]: Point) => [a * b * c * d, a * a + b * b + c * c + d * d],
    },
    jacobian: {
      values: ([a = 0, b = 0, c = 0, d = 0]: Point) =>
        [
          [b * c * d, a * c * d, a * b * d, a * b * c],
          [2 * a, 2 * b, 2 * c, 2 * d],
        ].flat(),
    },
    hessian: {
      values: ([a = 0, b = 0, c = 0, d = 0]: Point, w: number, [p = 0, q = 0]: readonly number[]) =>
        [
          [2 * w * d + 2 * q],
          [w * d + p * c * d, 2 * q],
          [w * d + p * b * d, p * a * d, 2 * q],
          [w * (2 * a + b + c) + p * b * c, w * a + p * a * c, w * a + p * a * b, 2 * q],
        ].flat(),
    },
  } satisfies Callbacks,
};

/** A solve that iterates for minutes on any machine: steps this well centred barely reduce μ. */
export const slow: DataRequest = {
  example: { name: "P1", grid: 100 },
  options: { mode: "MODE_PAPER", maxIter: 100_000, sigmaMin: 0.998, sigmaMax: 0.999, deltaMax: 0, threads: 1 },
};

export function assertClose(got: readonly number[] | undefined, want: readonly number[], tolerance = 1e-6): void {
  assert.equal(got?.length, want.length);
  const i = want.findIndex((value, i) => !(Math.abs((got[i] ?? NaN) - value) <= tolerance));
  assert.equal(i, -1, `item ${i} is ${String(got[i])}; want ${String(want[i])}`);
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
