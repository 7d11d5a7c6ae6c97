import { ask, call, isRefusal, readLines, Refusal } from "./api.js";
import { sleep, untilVisible } from "./dom.js";
import { reason, standing, words } from "./format.js";
import type {
  Entry,
  Iteration,
  Kind,
  Point,
  Real,
  Result,
  SolveEvent,
  SolveRequest,
  Started,
  Watched,
} from "./messages.js";

/** The iterate v_k, with the step that leaves it. */
export interface Iterate {
  point: Point;
  norm: Real;
  step?: Iteration;
}

/** How many of its latest iterates a run keeps at least, and half of the most. As a server does. */
const keptIterates = 5000;
const retryMilliseconds = 1000;

/** What the page has heard of one solve or job. */
export class Run {
  /** Empty until the server has named it. */
  id = "";
  state = "waiting";
  message = "";
  notes: string[] = [];
  started?: Started;
  result?: Result;
  /** Consecutive, from the one whose k is first. */
  iterates: Iterate[] = [];
  first = 0;
  /** Whether it holds a connection open. */
  live = true;
  colour = "";
  #watching?: AbortController;

  constructor(
    readonly kind: Kind,
    public name: string,
    private readonly changed: () => void,
  ) {}

  get key(): string {
    return `${this.kind}/${this.id}`;
  }

  get last(): number {
    return this.first + this.iterates.length - 1;
  }

  get isEquations(): boolean {
    return this.started?.algorithm === "ALGORITHM_NEWTON";
  }

  at(k: number): Iterate | undefined {
    return this.iterates[k - this.first];
  }

  /** Starts a solve, and returns once the server has taken it. Its stream is then read to the end, since hanging up would cancel it. */
  async solve(request: SolveRequest): Promise<{ ended: Promise<void> }> {
    const response = await call("solve", request);
    this.id = response.headers.get("saddle-solve") ?? "";
    const ended = readLines<SolveEvent>(response, (event) => this.#hear(event)).catch((error) => this.#fail(error));
    return { ended: ended.finally(() => this.#end()) };
  }

  /** Follows another call's solve, or a job, and goes on from where it was after any break. */
  async watch(): Promise<void> {
    const left = (this.#watching = new AbortController()).signal;
    let from = 0;
    while (this.live && !left.aborted) {
      await untilVisible();
      // All tabs share the few connections that a browser allows, so a hidden one gives its own up.
      const hidden = new AbortController();
      document.addEventListener("visibilitychange", () => hidden.abort(), { signal: hidden.signal });
      try {
        const path = `${this.kind}/${encodeURIComponent(this.id)}/events?from_position=${from}`;
        await readLines<Watched>(await call(path, undefined, AbortSignal.any([left, hidden.signal])), (line) => {
          from = Number(line.position) + 1;
          this.#hearWatched(line);
        });
      } catch (error) {
        if (error instanceof Refusal && !isRefusal(error, "UNAVAILABLE")) this.#fail(error);
      }
      hidden.abort();
      if (this.live) await sleep(retryMilliseconds);
    }
  }

  /** Stops watching. The solve goes on. */
  leave(): void {
    if (!this.#watching) return;
    this.#watching.abort();
    this.live = false;
  }

  async stop(): Promise<void> {
    await ask(`${this.kind}/${encodeURIComponent(this.id)}/${this.kind === "jobs" ? "cancel" : "stop"}`, {});
  }

  #hearWatched({ event, restarted, finished }: Watched): void {
    if (event) this.#hear(event);
    if (restarted) this.notes = [`The job began again, as attempt ${restarted.attempt}. ${restarted.reason}`];
    if (finished) this.#finish(finished);
  }

  #hear({ waiting, started, iteration, result }: SolveEvent): void {
    this.state = waiting ? "waiting" : result ? words(result.status) : "running";
    this.message = waiting?.reason ?? result?.message ?? "";
    this.result = result;
    if (started) {
      this.started = started;
      this.notes.push(...started.warnings);
      [this.first, this.iterates] = [0, [{ point: started, norm: started.residualNorm }]];
    }
    if (result?.unverified) this.notes.push(`Not verified: ${result.unverified}`);
    if (iteration) this.#step(iteration);
    this.changed();
  }

  #step(step: Iteration): void {
    const from = this.at(step.k);
    if (from) from.step = step;
    else [this.first, this.iterates] = [step.k + 1, []]; // the server no longer has the steps before
    if (this.iterates.push({ point: step, norm: step.nextResidualNorm }) > 2 * keptIterates) {
      this.first += this.iterates.splice(0, keptIterates).length;
    }
  }

  #finish(entry: Entry): void {
    this.name = entry.name || this.name;
    this.state = standing(entry);
    this.message = this.result?.message ?? entry.message;
    if (entry.pointDropped && !this.result?.x.length)
      this.notes.push("Its point was too large for the server to keep.");
    this.#end();
  }

  #fail(error: unknown): void {
    this.state = isRefusal(error, "CANCELLED") ? "cancelled" : "failed";
    this.message = error instanceof Refusal ? error.message : `the connection was lost: ${reason(error)}`;
    this.#end();
  }

  #end(): void {
    this.live = false;
    this.changed();
  }
}
