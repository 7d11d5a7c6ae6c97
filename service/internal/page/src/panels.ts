// What each chart shows.
import { words } from "./format.js";
import type { Real } from "./messages.js";
import type { Iterate } from "./run.js";

export interface Curve {
  /** Its name in the key. Left out: the chart's title says it. */
  label?: string;
  dashed?: boolean;
  value: (at: Iterate) => Real | undefined;
}

export interface Panel {
  title: string;
  height: number;
  scale: "logarithm" | "fraction" | "count" | "rule";
  curves: Curve[];
}

const [tall, short] = [250, 130];

/** The rules that have been seen, from the bottom of their chart up. */
export const rules = ["nonmonotone", "filter"];

function placeOf(rule: string): number {
  const place = rules.indexOf(words(rule));
  return place < 0 ? rules.push(words(rule)) - 1 : place;
}

/** The first is the residual's. A system of equations has F in the place of H, and no primal or dual error. */
export function panels(equations: boolean): Panel[] {
  const norm = equations ? "‖F‖" : "‖H‖";
  const errors: Panel = {
    title: "Errors",
    height: tall,
    scale: "logarithm",
    curves: [
      { label: "primal", value: (at) => at.point.primalNorm },
      { label: "dual", dashed: true, value: (at) => at.point.dualNorm },
    ],
  };
  return [
    {
      title: "Residual",
      height: tall,
      scale: "logarithm",
      curves: [
        { label: `${norm} at k`, value: (at) => at.norm },
        { label: `its envelope, ${norm} at ℓ(k)`, dashed: true, value: (at) => at.step?.referenceNorm },
      ],
    },
    ...(equations ? [] : [errors]),
    {
      title: "Step",
      height: short,
      scale: "fraction",
      curves: [
        { label: "length α", value: (at) => at.step?.alpha },
        { label: "forcing η", dashed: true, value: (at) => at.step?.eta },
      ],
    },
    { title: "Inner iterations", height: short, scale: "count", curves: [{ value: (at) => at.step?.innerIterations }] },
    {
      title: "How far back the envelope looks, k − ℓ(k)",
      height: short,
      scale: "count",
      curves: [{ value: ({ step }) => step && step.k - step.referenceIndex }],
    },
    {
      title: "Rule that took the step",
      height: short,
      scale: "rule",
      curves: [{ value: ({ step }) => step && placeOf(step.rule) }],
    },
  ];
}
