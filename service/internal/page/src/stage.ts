import { byId, make, setState, setText } from "./dom.js";
import { count, reason } from "./format.js";
import type { Entry, Kind, SolveRequest, Started } from "./messages.js";
import { Outcome } from "./outcome.js";
import { Progress } from "./progress.js";
import { Run } from "./run.js";

/** After Okabe and Ito's, which stay apart for the colour-blind, but of a lightness that suits both themes. */
const colours = ["#2b86d9", "#e06c1f", "#14a37f", "#c765a5", "#b8950a", "#8a8f98"];
/** Over HTTP/1.1 a browser opens six connections to a server. The lists, and Stop, need the rest. */
const mostLive = 4;
/** Empirical: smooth enough, and a long history takes a small share of it to draw. */
const frameMilliseconds = 100;

/** The runs that are shown, laid over each other. The last is in focus, and the address names them all. */
export class Stage {
  runs: readonly Run[] = [];
  /** Hears when the set of runs has changed, or one of the page's own has ended. */
  onchange: () => void = () => undefined;
  readonly #progress = new Progress();
  readonly #outcome = new Outcome();
  /** The solves that this page is the caller of, while they last. They go on when they are not shown. */
  readonly #own = new Set<Run>();
  readonly #problems = new WeakMap<Run, string>();
  #due = false;

  constructor(complain: (message: string) => void) {
    byId("stop").onclick = () =>
      this.runs
        .at(-1)
        ?.stop()
        .catch((error) => complain(reason(error)));
    addEventListener("hashchange", () => this.openAddress());
    addEventListener("beforeunload", (event) => this.#own.size > 0 && event.preventDefault());
  }

  openAddress(): void {
    const named = [...location.hash.matchAll(/(solves|jobs)\/([\w-]+)/g)].slice(-colours.length);
    this.#set([...new Set(named.map(([key]) => key))].map((key) => this.#find(key) ?? this.#watch(key, "")));
  }

  /** Puts an entry in focus, among the others if it is shown already or is to be laid over them. */
  open(kind: Kind, entry: Entry, overlay: boolean): void {
    const key = `${kind}/${entry.id}`;
    const known = this.#find(key);
    const others = overlay || (known && this.runs.includes(known)) ? this.runs.filter((run) => run !== known) : [];
    if (!known && !entry.finishTime) this.#checkRoom(others);
    this.#set([...others, known ?? this.#watch(key, entry.name)]);
  }

  close(key: string): void {
    this.#set(this.runs.filter((run) => run.key !== key));
  }

  /** Starts a solve, and lays it over those of the same problem. */
  async solve(name: string, request: SolveRequest): Promise<void> {
    this.#checkRoom(this.runs);
    const run = new Run("solves", name, this.redraw);
    this.#own.add(run);
    try {
      const { ended } = await run.solve(request);
      const problem = JSON.stringify({ ...request, options: undefined });
      this.#set([...this.runs.filter((other) => this.#problems.get(other) === problem), run]);
      this.#problems.set(run, problem);
      await ended;
    } finally {
      this.#own.delete(run);
      this.onchange();
    }
  }

  /** Takes from a listing what a stream tells only at its end. */
  learn(kind: Kind, entry: Entry): void {
    const run = this.runs.find(({ key }) => key === `${kind}/${entry.id}`);
    if (!run || run.name || !entry.name) return;
    run.name = entry.name;
    this.redraw();
  }

  readonly redraw = (): void => {
    if (this.#due) return;
    this.#due = true;
    setTimeout(
      () =>
        requestAnimationFrame(() => {
          this.#due = false;
          this.#draw();
        }),
      frameMilliseconds,
    );
  };

  #find(key: string): Run | undefined {
    return [...this.runs, ...this.#own].find((run) => run.key === key);
  }

  #checkRoom(shown: readonly Run[]): void {
    if ([...new Set([...shown, ...this.#own])].filter((run) => run.live).length >= mostLive) {
      throw new Error(`a browser can follow ${mostLive} running solves at once; stop or untick one first`);
    }
  }

  #watch(key: string, name: string): Run {
    const [kind, id] = key.split("/") as [Kind, string];
    const run = new Run(kind, name, this.redraw);
    run.id = id;
    void run.watch();
    return run;
  }

  #set(wanted: readonly Run[]): void {
    const runs = wanted.slice(-colours.length);
    for (const run of this.runs.filter((run) => !runs.includes(run))) {
      run.colour = "";
      run.leave();
    }
    for (const run of runs) run.colour ||= colours.find((colour) => runs.every((other) => other.colour !== colour))!;
    this.runs = runs;
    history.replaceState(null, "", `#${runs.map((run) => run.key).join()}`);
    this.#draw();
    this.onchange();
  }

  #draw(): void {
    const run = this.runs.at(-1);
    byId("welcome").hidden = !!run;
    byId("stage").hidden = !run;
    document.title = run ? `${run.name || run.id} · ${run.state} · saddle` : "saddle";
    if (!run) return;
    setText(byId("title"), run.name || run.id);
    setState(byId("state"), run.state);
    setText(byId("sizes"), [...sizes(run.started, run.isEquations), `${run.kind.slice(0, -1)} ${run.id}`].join(" · "));
    setText(byId("verdict"), run.message);
    const notes = run.first ? [...run.notes, `The iterations before ${run.first} are no longer kept.`] : run.notes;
    byId("notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
    byId("stop").hidden = !run.live;
    this.#progress.show(this.runs);
    this.#outcome.show(run);
  }
}

function sizes(started: Started | undefined, equations: boolean): string[] {
  if (!started) return [];
  if (equations) return [count(started.equalities, "equation")];
  return [
    count(started.variables, "variable"),
    count(started.equalities, "equality", "equalities"),
    count(started.inequalities, "inequality", "inequalities"),
  ];
}
