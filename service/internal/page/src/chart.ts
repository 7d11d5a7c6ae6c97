import uPlot from "uplot";

import { make } from "./dom.js";
import { type Curve, type Panel, rules } from "./panels.js";
import type { Run } from "./run.js";

const wholeSteps = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8].flatMap((decade) => [decade, 2 * decade, 5 * decade]);
const gridLine = { stroke: "#8882", width: 1 };
/** Beyond this many iterates, dots would merge into a thick line. */
const mostDots = 80;
/** Below the logarithm of any double, so that a curve which reaches zero leaves its chart at the bottom. */
const logOfZero = -1000;

/** One panel, with a set of curves for each run. */
export class Chart {
  readonly #figure: HTMLElement;
  readonly #plot: uPlot;
  readonly #ring = make("div", { className: "reference", hidden: true });
  readonly #resizing: ResizeObserver;

  constructor(
    parent: HTMLElement,
    private readonly panel: Panel,
    private readonly runs: readonly Run[],
    pointed: (k: number | undefined) => void,
  ) {
    const keys = panel.curves.flatMap(({ label, dashed }) =>
      label ? [make("small", { className: dashed ? "key dashed" : "key" }, label)] : [],
    );
    this.#figure = parent.appendChild(make("figure", {}, make("figcaption", {}, make("b", {}, panel.title), ...keys)));
    const axis: uPlot.Axis = {
      stroke: () => getComputedStyle(document.querySelector("small")!).color,
      font: `11px ${getComputedStyle(parent).fontFamily}`,
      grid: gridLine,
      ticks: { show: false },
      incrs: wholeSteps,
    };
    const { range, ...vertical } = verticalOf(panel);
    const options: uPlot.Options = {
      width: this.#figure.clientWidth,
      height: panel.height,
      padding: [10, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, sync: { key: "k" }, points: { show: false }, drag: { x: false } },
      scales: { x: { time: false, range: (_, least, most) => [least, Math.max(most, least + 1)] }, y: { range } },
      axes: [
        { ...axis, size: 26 },
        { ...axis, size: 84, space: 22, ...vertical },
      ],
      series: [{}, ...runs.flatMap((run) => panel.curves.map((curve) => seriesOf(panel, curve, run, runs)))],
    };
    this.#plot = new uPlot(options, [[]], this.#figure);
    const { over } = this.#plot;
    over.append(this.#ring);
    over.onpointermove = (event) =>
      pointed(Math.round(this.#plot.posToVal(event.clientX - over.getBoundingClientRect().left, "x")));
    over.onpointerleave = () => pointed(undefined);
    this.#resizing = new ResizeObserver(() =>
      this.#plot.setSize({ width: this.#figure.clientWidth, height: panel.height }),
    );
    this.#resizing.observe(this.#figure);
  }

  draw(ks: number[]): void {
    const columns = this.runs.flatMap((run, place) =>
      this.panel.curves.map((curve) => ks.map((k) => this.#height(run, place, curve, k))),
    );
    this.#plot.batch(() => this.#plot.setData([ks, ...columns]));
  }

  #height(run: Run, place: number, curve: Curve, k: number): number | null {
    const at = run.at(k);
    let value = Number(at && curve.value(at));
    if (this.panel.scale === "logarithm") value = Math.max(Math.log10(value), logOfZero);
    // Runs mostly agree on the rule, so each has a lane of its own.
    if (this.panel.scale === "rule") value += (0.6 * ((this.runs.length - 1) / 2 - place)) / this.runs.length;
    return Number.isFinite(value) ? value : null;
  }

  /** Draws a line at an iteration, or none. */
  mark(k: number | undefined): void {
    this.#plot.setCursor({ left: k === undefined ? -10 : this.#plot.valToPos(k, "x"), top: 0 });
  }

  /** Rings the iterate ℓ(k) that step k was judged against. */
  ringReference(run: Run, k: number | undefined): void {
    const step = k === undefined ? undefined : run.at(k)?.step;
    this.#ring.hidden = !step || step.referenceIndex < run.first;
    if (!step) return;
    const [left, top] = [
      this.#plot.valToPos(step.referenceIndex, "x"),
      this.#plot.valToPos(Math.log10(Number(step.referenceNorm)), "y"),
    ];
    Object.assign(this.#ring.style, { left: `${left}px`, top: `${top}px`, color: run.colour });
  }

  remove(): void {
    this.#resizing.disconnect();
    this.#plot.destroy();
    this.#figure.remove();
  }
}

function seriesOf(panel: Panel, { dashed }: Curve, run: Run, runs: readonly Run[]): uPlot.Series {
  // Runs often agree for a while, so each curve is thinner than those that it covers.
  const { colour } = run;
  const extra = (2 * (runs.length - 1 - runs.indexOf(run))) / Math.max(runs.length - 1, 1);
  const points = { size: 4 + extra, width: 0, fill: colour };
  if (panel.scale === "rule") return { stroke: colour, paths: () => null, points: { ...points, size: 5, show: true } };
  const show = (plot: uPlot): boolean => !dashed && plot.data[0].length <= mostDots;
  return {
    stroke: colour,
    width: dashed ? 1.25 : 1.75 + extra,
    dash: dashed ? [5 * devicePixelRatio, 4 * devicePixelRatio] : [],
    points: { ...points, show },
  };
}

function decadesOf({ data: [, ...columns] }: uPlot): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const column of columns) {
    for (const value of column) {
      if (typeof value === "number" && value > logOfZero)
        [least, most] = [Math.min(least, value), Math.max(most, value)];
    }
  }
  return least > most ? [0, 1] : [Math.floor(least), Math.floor(most) + 1];
}

function verticalOf({ scale }: Panel): uPlot.Axis & { range: uPlot.Scale.Range } {
  switch (scale) {
    case "logarithm":
      return {
        range: decadesOf,
        values: (_, exponents) => exponents.map((exponent) => `1e${exponent}`),
      };
    case "fraction":
      return { range: [0, 1], incrs: [0.5] };
    case "count":
      return { range: (_, __, most) => [0, Math.max(most ?? 0, 1)] };
    case "rule":
      return {
        range: (_, __, most) => [-0.5, Math.max(Math.round(most ?? 0), 1) + 0.5],
        values: (_, places) => places.map((place) => rules[place] ?? ""),
        space: 1,
      };
  }
}
