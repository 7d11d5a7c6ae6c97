import { byId, make, tableRow } from "./dom.js";
import { fileRequest } from "./files.js";
import type { Capabilities, SolveRequest } from "./messages.js";

const kinds = ["example", "formulas", "file"];
const variableFields = ["name", "start", "lower", "upper"];

/** The form that states a problem. */
export class ProblemForm {
  readonly element = byId<HTMLFormElement>("problem");
  readonly #variables = byId<HTMLTableSectionElement>("variables");
  readonly #descriptions = new Map<string, string>();

  constructor({ examples, innerSolvers }: Capabilities) {
    for (const { name, description } of examples) {
      this.#field("example").append(new Option(name));
      this.#descriptions.set(name, description);
    }
    for (const { name, innerSolver } of innerSolvers) this.#field("inner").append(new Option(name, innerSolver));
    this.#addVariable("x", "-1.2");
    this.#addVariable("y", "1");
    this.element.oninput = () => this.#arrange();
    this.#arrange();
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => this.#drop(event));
  }

  /** Returns the problem's name and its request, or throws what is wrong with the form. */
  async read(): Promise<[name: string, SolveRequest]> {
    const [name, request] = await this.#problem();
    const options = { ...request.options };
    if (this.#text("inner")) {
      delete options.innerSolver; // a file's own, in the other spelling
      options.inner_solver = this.#text("inner");
    }
    options.mode = this.#text("mode") || options.mode;
    options.memory = whole(this.#text("memory"), "N") ?? options.memory;
    options.tol = number(this.#text("tol"), "the tolerance") ?? options.tol;
    return [name, { ...request, options }];
  }

  async #problem(): Promise<[name: string, SolveRequest]> {
    switch (this.#text("kind")) {
      case "file":
        return fileRequest([...(this.#field("files").files ?? [])]);
      case "formulas":
        return ["formulas", { formulas: this.#formulas() }];
      default: {
        const [name, grid] = [this.#text("example"), whole(this.#text("grid"), "the grid")];
        return [grid ? `${name}:${grid}` : name, { example: { name, grid } }];
      }
    }
  }

  #formulas(): object {
    const variables = this.#variableLines()
      .filter((line) => line.some(Boolean))
      .map(([name = "", start, lower, upper]) => ({
        ...declared(name),
        start: number(start, `the start of ${name}`),
        lower: number(lower, `the lower bound of ${name}`),
        upper: number(upper, `the upper bound of ${name}`),
      }));
    const [goal, rows] = [
      this.#text("goal"),
      this.#text("rows")
        .split("\n")
        .filter((line) => line.trim()),
    ];
    const rowNames = new Set(rows).size === rows.length ? rows : []; // each goes by its own text
    if (goal === "equations") return { variables, equations: rows, rowNames };
    return { variables, [goal]: this.#text("objective") || undefined, constraints: rows, rowNames };
  }

  #field(name: string): HTMLInputElement {
    return this.element.elements.namedItem(name) as HTMLInputElement;
  }

  #text(name: string): string {
    return this.#field(name).value.trim();
  }

  #variableLines(): string[][] {
    return [...this.#variables.rows].map((row) =>
      [...row.querySelectorAll("input")].map((input) => input.value.trim()),
    );
  }

  #addVariable(...values: string[]): void {
    const place = this.#variables.rows.length + 1;
    const inputs = variableFields.map((field, i) =>
      make("input", { value: values[i] ?? "", ariaLabel: `${field} of variable ${place}`, spellcheck: false }),
    );
    this.#variables.append(tableRow("td", inputs));
  }

  /** Shows the fields that apply, and a blank line for another variable. */
  #arrange(): void {
    for (const kind of kinds) byId(`${kind}-fields`).hidden = kind !== this.#text("kind");
    const equations = this.#text("goal") === "equations";
    byId("objective").hidden = equations;
    byId("rows-caption").textContent = `${equations ? "Equations" : "Constraints"}, one a line`;
    byId("about-example").textContent = this.#descriptions.get(this.#text("example")) ?? "";
    if (this.#variableLines().at(-1)?.some(Boolean)) this.#addVariable();
  }

  #drop(event: DragEvent): void {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    this.#field("kind").value = "file";
    this.#field("files").files = event.dataTransfer.files;
    this.#arrange();
    this.element.requestSubmit();
  }
}

/** Reads `x` as one variable, and `u[40]` as an array of forty. */
function declared(text: string): { name: string; size?: number } {
  const [, name, size] = /^(.+?)\s*\[\s*([1-9]\d{0,8})\s*\]$/.exec(text) ?? [];
  return name ? { name, size: Number(size) } : { name: text };
}

/** Reads a field that may be blank, in protobuf's JSON. */
function number(text: string | undefined, what: string): number | string | undefined {
  if (!text) return undefined;
  const value = Number(text.replaceAll("−", "-").replace(/inf(inity)?$|∞$/i, "Infinity"));
  if (Number.isNaN(value))
    throw new Error(`${what} is "${text}"; give a number such as 0.5 or 1e-6, or leave it blank`);
  return Number.isFinite(value) ? value : String(value);
}

function whole(text: string, what: string): number | undefined {
  if (!/^\d{0,9}$/.test(text)) throw new Error(`${what} is "${text}"; give a whole number, or leave it blank`);
  return text ? Number(text) : undefined;
}
