import { byId, make, tableRow } from "./dom.js";
import { count, duration, precise, rough } from "./format.js";
import type { Result } from "./messages.js";
import type { Run } from "./run.js";
import { asCsv, asJson, type Item, rows, variables } from "./solution.js";

/** The most lines of a table. The filter and the downloads reach the rest. */
const mostLines = 200;

type Column = Exclude<keyof Item, "name">;

/** The figures of a result, its worst rows and its point. */
export class Outcome {
  readonly #filter = byId<HTMLInputElement>("filter");
  #shown: Result | undefined;

  show(run: Run): void {
    const { result, name } = run;
    byId("outcome").hidden = !result?.x.length;
    if (!result || result === this.#shown) return;
    this.#shown = result;
    byId("outcome-title").textContent = result.status === "STATUS_OPTIMAL" ? "Solution" : "Best point found";
    byId("figures").replaceChildren(
      ...figures(result, run.isEquations).map(([term, value]) =>
        make("div", {}, make("dt", {}, term), make("dd", {}, value)),
      ),
    );
    byId("save-json").onclick = () => download(name, "json", asJson(result));
    byId("save-csv").onclick = () => download(name, "csv", asCsv(result));
    this.#filter.value = "";
    this.#filter.oninput = () => this.#tabulate(result);
    this.#tabulate(result);
  }

  #tabulate(result: Result): void {
    const worst = result.violations.map(({ row, name, amount }) => [name || `[${row}]`, rough(amount)]);
    byId("tables").replaceChildren(
      ...table("Worst rows", "", ["name", "violated by"], worst),
      ...this.#list("Variables", "x", variables(result), ["value", "lower_dual", "upper_dual"]),
      ...this.#list("Rows", "", rows(result), ["value", "dual"]),
    );
  }

  #list(title: string, prefix: string, items: Item[], columns: Column[]): HTMLElement[] {
    const wanted = this.#filter.value.trim().toLowerCase();
    const present = columns.filter((column) => items[0]?.[column] !== undefined);
    const found = items
      .map((item, i) => ({ item, name: item.name ?? `${prefix}[${i}]` }))
      .filter(({ name }) => name.toLowerCase().includes(wanted));
    const lines = found
      .slice(0, mostLines)
      .map(({ item, name }) => [name, ...present.map((column) => precise(item[column], column === "value" ? 10 : 6))]);
    const share = lines.length < items.length ? `${lines.length} of ${items.length.toLocaleString("en")}` : "";
    return table(title, share, ["name", ...present.map((column) => column.replace("_", " "))], lines);
  }
}

function table(title: string, share: string, headings: string[], lines: string[][]): HTMLElement[] {
  if (!lines.length && !share) return [];
  const caption = make("caption", {}, `${title} `, make("small", {}, share));
  const body = make("tbody", {}, ...lines.map((line) => tableRow("td", line)));
  return [
    make("div", { className: "scroll" }, make("table", {}, caption, make("thead", {}, tableRow("th", headings)), body)),
  ];
}

function figures(r: Result, equations: boolean): [string, string][] {
  const errors: [string, string][] = equations
    ? [["Residual", rough(r.residualNorm)]]
    : [
        ["Objective", precise(r.objective)],
        ["Primal error", rough(r.primalNorm)],
        ["Dual error", rough(r.dualNorm)],
      ];
  const seconds = (r.timings?.totalSeconds ?? 0) + (r.timings?.loadSeconds ?? 0);
  return [
    ...errors,
    ["Work", `${count(r.iterations, "iteration")}, ${r.innerIterations.toLocaleString("en")} inner`],
    ["Time", duration(seconds)],
  ];
}

function download(name: string, extension: string, text: string): void {
  const keptMilliseconds = 60_000; // for a browser that first asks where to save
  const href = URL.createObjectURL(new Blob([text]));
  make("a", { href, download: `${name.replace(/[^\p{L}\p{N}]+/gu, "-")}-solution.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), keptMilliseconds);
}
