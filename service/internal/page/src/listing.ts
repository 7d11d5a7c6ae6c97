import { ask } from "./api.js";
import { byId, make, setState, setText } from "./dom.js";
import { count, reason, standing } from "./format.js";
import type { Entry, Kind } from "./messages.js";
import type { Stage } from "./stage.js";

/** How many more entries each press of "Show older" lists, up to the contract's largest page. */
const [pageSize, largestPage] = [50, 1000];

/** The solves or the jobs, newest first. Lines are changed in place, so that the keyboard's focus stays. */
export class Listing {
  readonly #list: HTMLElement;
  readonly #older = make("button", { type: "button", hidden: true }, "Show older");
  #lines = new Map<string, Line>();
  #size = pageSize;
  #asked = 0;

  constructor(
    private readonly kind: Kind,
    private readonly stage: Stage,
    private readonly complain: (message: string) => void,
  ) {
    this.#list = byId(kind);
    this.#list.after(this.#older);
    this.#older.onclick = () => {
      this.#size += pageSize;
      this.refresh().catch((error) => complain(reason(error)));
    };
  }

  async refresh(): Promise<void> {
    const turn = ++this.#asked;
    const page = await ask<Record<Kind, Entry[]> & { nextPageToken: string }>(`${this.kind}?page_size=${this.#size}`);
    if (turn !== this.#asked) return; // a later answer is on its way
    const entries = page[this.kind];
    const lines = new Map(entries.map((entry) => [entry.id, this.#lines.get(entry.id) ?? this.#newLine(entry)]));
    for (const [id, line] of this.#lines) if (!lines.has(id)) line.element.remove();
    const severalCallers = entries.some((entry) => entry.caller !== entries[0]?.caller);
    entries.forEach((entry, i) => {
      const line = lines.get(entry.id)!;
      if (this.#list.children[i] !== line.element)
        this.#list.insertBefore(line.element, this.#list.children[i] ?? null);
      line.describe(entry, severalCallers);
      this.stage.learn(this.kind, entry);
    });
    this.#lines = lines;
    this.#older.hidden = !page.nextPageToken || this.#size >= largestPage;
    this.markShown();
  }

  markShown(): void {
    for (const [id, { box, button }] of this.#lines) {
      const run = this.stage.runs.find(({ key }) => key === `${this.kind}/${id}`);
      box.checked = !!run;
      box.style.accentColor = run?.colour ?? "";
      button.ariaCurrent = String(!!run && run === this.stage.runs.at(-1));
    }
  }

  #newLine(entry: Entry): Line {
    const line = new Line(entry);
    const open = (overlay: boolean): void => {
      try {
        this.stage.open(this.kind, line.entry, overlay);
      } catch (error) {
        this.complain(reason(error));
        this.markShown();
      }
    };
    line.button.onclick = () => open(false);
    line.box.onchange = () => (line.box.checked ? open(true) : this.stage.close(`${this.kind}/${entry.id}`));
    return line;
  }
}

class Line {
  readonly #state = make("span", { className: "state" });
  readonly #details = make("small");
  readonly box = make("input", { type: "checkbox" });
  readonly button: HTMLButtonElement;
  readonly element: HTMLElement;

  constructor(public entry: Entry) {
    const name = entry.name || entry.id;
    this.box.ariaLabel = `Lay over ${name}`;
    this.button = make("button", { type: "button", title: entry.id }, make("b", {}, name), this.#state, this.#details);
    this.element = make("li", {}, this.box, this.button);
  }

  describe(entry: Entry, withCaller: boolean): void {
    this.entry = entry;
    const submitted = new Date(entry.submitTime);
    const when =
      submitted.toDateString() === new Date().toDateString()
        ? submitted.toLocaleTimeString()
        : submitted.toLocaleString();
    setState(this.#state, standing(entry));
    setText(
      this.#details,
      [when, entry.iterations && count(entry.iterations, "iteration"), withCaller && entry.caller]
        .filter(Boolean)
        .join(" · "),
    );
  }
}
