import { Chart } from "./chart.js";
import { byId, make, tableRow } from "./dom.js";
import { precise, rough, words } from "./format.js";
import { panels } from "./panels.js";
import type { Run } from "./run.js";

/** The charts, and under them each run's numbers at one iteration: the one pointed at, or chosen, or else its latest step. */
export class Progress {
  readonly #slider = byId<HTMLInputElement>("cursor");
  #runs: readonly Run[] = [];
  #charts: Chart[] = [];
  #equations = false;
  #pointed: number | undefined;
  #chosen: number | undefined;

  constructor() {
    this.#slider.oninput = () => {
      this.#chosen = this.#slider.value === this.#slider.max ? undefined : this.#slider.valueAsNumber;
      this.#read();
    };
  }

  /** Draws runs, of which the last is the one in focus. A different array means a different set. */
  show(runs: readonly Run[]): void {
    const equations = runs.every((run) => run.isEquations);
    if (runs !== this.#runs || equations !== this.#equations) this.#rebuild(runs, equations);
    const all = new Set(runs.flatMap((run) => run.iterates.map((_, i) => run.first + i)));
    const ks = [...all].sort((a, b) => a - b);
    for (const chart of this.#charts) chart.draw(ks);
    this.#slider.min = String(ks[0] ?? 0);
    this.#slider.max = String(ks.at(-1) ?? 0);
    this.#slider.value = String(this.#chosen ?? this.#slider.max);
    this.#read();
  }

  #rebuild(runs: readonly Run[], equations: boolean): void {
    [this.#runs, this.#equations, this.#chosen, this.#pointed] = [runs, equations, undefined, undefined];
    for (const chart of this.#charts) chart.remove();
    const point = (k: number | undefined): void => {
      this.#pointed = k;
      this.#read();
    };
    byId("charts").classList.toggle("equations", equations);
    this.#charts = panels(equations).map((panel) => new Chart(byId("charts"), panel, runs, point));
  }

  #read(): void {
    const k = this.#pointed ?? this.#chosen;
    const focus = this.#runs.at(-1);
    for (const chart of this.#charts) chart.mark(k);
    if (focus) this.#charts[0]?.ringReference(focus, k);
    const errors = this.#equations ? ["‖F‖"] : ["objective", "primal", "dual", "‖H‖"];
    byId("readout").replaceChildren(
      make("thead", {}, tableRow("th", ["run", "k", ...errors, "ℓ(k)", "α", "η", "inner", "rule"])),
      make("tbody", {}, ...this.#runs.map((run) => this.#rowOf(run, k ?? Math.max(run.last - 1, run.first)))),
    );
  }

  #rowOf(run: Run, k: number): HTMLTableRowElement {
    const { point, norm, step } = run.at(k) ?? {};
    const swatch = make("span", { className: "key" });
    swatch.style.color = run.colour;
    const { innerSolver, options } = run.started ?? {};
    const settings =
      innerSolver && options ? ` ${words(innerSolver)}, N = ${options.memory ?? 0}, ${words(options.mode)}` : "";
    return tableRow("td", [
      make("span", {}, swatch, run.name, make("small", {}, settings)),
      point ? String(k) : "",
      ...(this.#equations ? [] : [precise(point?.objective, 8), rough(point?.primalNorm), rough(point?.dualNorm)]),
      rough(norm),
      precise(step?.referenceIndex),
      precise(step?.alpha, 3),
      precise(step?.eta, 3),
      precise(step?.innerIterations),
      words(step?.rule ?? ""),
    ]);
  }
}
