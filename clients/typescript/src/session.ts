import type { Call } from "./call.js";
import { blameFunction, type Callbacks, evaluate } from "./callbacks.js";
import type { CallSettings, Connection } from "./connection.js";
import { codeName, SaddleError } from "./errors.js";
import type { Result } from "./gen/saddle/v1/events.js";
import type { EvaluationRequest } from "./gen/saddle/v1/problem.js";
import type { Sensitivity, SensitivityRequest, Weights } from "./gen/saddle/v1/sensitivity.js";
import type { SessionOpened, SessionSolve } from "./gen/saddle/v1/session.js";
import * as pb from "./gen/saddle/v1/solver.js";
import { checkKeys, checkMessage, type Input, mismatch } from "./input.js";
import { knownEvent, type SolveEvent, type SolveRequest, type SolveSettings, toMessage } from "./solve.js";

/** What differs from one solve of a session to the next. What is left out stays as it is. */
export type Changes = Input<Omit<SessionSolve, "skipProgress" | "patterns">>;

/** What a session takes besides its problem. Its signal ends the whole session. */
export interface SessionSettings extends CallSettings {
  /** The parameters of formulas that may change. Left out: all, but those that an index or a range reads. */
  varying?: readonly string[] | undefined;
  /** Hears why, whenever a busy server holds the session up. */
  waiting?: ((reason: string) => void) | undefined;
}

/** What one solve of a session takes besides its changes. */
export type SessionSolveSettings = Pick<SolveSettings, "stop">;

/** The state of the request under way. */
interface Task {
  stopped: boolean;
  over: boolean;
  /** What the model's functions threw. It is boxed, as any value can be thrown. */
  failure?: { reason: unknown };
}

const { fullName: service, methods } = pb.SolverServiceDefinition;

/**
 * A problem that stays on the server, to be solved again as its parameters and bounds change.
 * It serves one request at a time, and goes on after one that fails. Close it when done.
 */
export class Session {
  readonly #call: Call<pb.SessionResponse>;
  readonly #model: Callbacks | undefined;
  readonly #waiting: SessionSettings["waiting"];
  #opened: SessionOpened | undefined;
  #task: Task = { stopped: false, over: true };

  private constructor(call: Call<pb.SessionResponse>, model: Callbacks | undefined, settings: SessionSettings) {
    this.#call = call;
    this.#model = model;
    this.#waiting = settings.waiting;
  }

  /** Use Client.session. */
  static async open(connection: Connection, request: SolveRequest, settings: SessionSettings): Promise<Session> {
    checkKeys(settings, ["signal", "varying", "waiting"], "settings");
    checkMessage("SessionOpen", { varying: settings.varying });
    const open = { request: toMessage(request), varying: settings.varying };
    const session = new Session(
      connection.open(service, methods.session, settings.signal),
      request.callbacks,
      settings,
    );
    session.#opened = (await session.#ask({ open })).opened;
    return session;
  }

  /** What the user should know of the problem, such as that integer variables were relaxed. */
  get warnings(): readonly string[] {
    return this.#opened?.warnings ?? [];
  }

  /** Makes the changes and solves, warm from the latest optimal answer. */
  async solve(changes: Changes = {}, settings: SessionSolveSettings = {}): Promise<Result> {
    const stream = this.#solve(changes, settings, true);
    for (;;) {
      const next = await stream.next();
      if (next.done) return next.value;
    }
  }

  /** As solve, but yields the events. Leaving the loop stops only this solve. */
  events(changes: Changes = {}, settings: SessionSolveSettings = {}): AsyncGenerator<SolveEvent, Result, undefined> {
    return this.#solve(changes, settings, false);
  }

  /**
   * Differentiates the latest answer by parameters ("p", "q[1]"), fixed variables or bounds ("upper(x)").
   * With n variables, x[k·n + j] is the slope of x_j by input k.
   */
  sensitivity(inputs: readonly string[]): Promise<Sensitivity> {
    return this.#differentiate({ inputs });
  }

  /** Differentiates one weighted sum of the answer by all the inputs, for the price of one. It fills `gradient`. */
  async adjoint(inputs: readonly string[], weights: Input<Weights>): Promise<Sensitivity> {
    checkMessage("Weights", weights, "weights");
    return this.#differentiate({ inputs, weights });
  }

  /** Frees the problem on the server. An open session keeps the process alive. */
  async close(): Promise<void> {
    const closed = new SaddleError("FAILED_PRECONDITION", "the session is closed");
    if (this.#task.over && this.#call.isOpen) await this.#call.end(closed);
    this.#call.close(closed);
  }

  async *#solve(
    changes: Changes,
    settings: SessionSolveSettings,
    skipProgress: boolean,
  ): AsyncGenerator<SolveEvent, Result, undefined> {
    checkKeys(settings, ["stop"], "settings");
    checkMessage("SessionSolve", changes);
    const { stop } = settings;
    if (stop !== undefined && !(stop instanceof AbortSignal)) throw mismatch("stop", stop, "an AbortSignal");
    const task = this.#begin({ solve: { ...changes, skipProgress } });
    const halt = (): void => {
      if (!task.over && !task.stopped) this.#call.send({ stop: {} });
      task.stopped = true;
    };
    if (stop?.aborted) halt();
    stop?.addEventListener("abort", halt);
    try {
      for (;;) {
        const event = knownEvent((await this.#next(task)).event);
        if (event?.result) {
          event.result.variableNames = [...(this.#opened?.variableNames ?? [])];
          event.result.rowNames = [...(this.#opened?.rowNames ?? [])];
        }
        if (event) yield event;
        if (event?.result) return event.result;
      }
    } finally {
      stop?.removeEventListener("abort", halt);
      halt();
      while (!task.over) await this.#next(task).catch(() => undefined); // nobody is left to hear of it
    }
  }

  async #differentiate(request: Input<SensitivityRequest>): Promise<Sensitivity> {
    checkMessage("SensitivityRequest", request);
    const { sensitivity } = await this.#ask({ sensitivity: request });
    if (!sensitivity) throw new SaddleError("INTERNAL", "the server answered another request");
    return sensitivity;
  }

  #begin(request: object): Task {
    if (!this.#task.over) throw new SaddleError("FAILED_PRECONDITION", "the session is busy; await each request");
    this.#call.send(request);
    return (this.#task = { stopped: false, over: false });
  }

  async #ask(request: object): Promise<pb.SessionResponse> {
    const task = this.#begin(request);
    for (;;) {
      const response = await this.#next(task);
      if (task.over) return response;
    }
  }

  /** Returns the next response, once it has seen to any question, wait or refusal in it. */
  async #next(task: Task): Promise<pb.SessionResponse> {
    const response = await this.#call.receive().catch((error: unknown) => {
      task.over = true;
      this.#call.close(error);
      throw error;
    });
    const { opened, event, sensitivity, refusal } = response;
    task.over = Boolean(opened ?? event?.result ?? sensitivity ?? refusal);
    // The answer is not awaited: a limit, a signal or a lost server must not wait for a slow callback.
    if (response.evaluate && this.#model) void this.#answer(task, this.#model, response.evaluate);
    if (event?.waiting) this.#waiting?.(event.waiting.reason);
    if (task.over && task.failure) throw task.failure.reason;
    if (!refusal) return response;
    throw blameFunction(new SaddleError(codeName(refusal.code), refusal.message, refusal.field || undefined));
  }

  async #answer(task: Task, model: Callbacks, question: EvaluationRequest): Promise<void> {
    const wanted = (): boolean => this.#call.isOpen && !task.stopped && !task.over;
    const reply = await evaluate(model, question, wanted).catch((reason: unknown) => {
      if (wanted()) task.failure = { reason };
      return { error: "a callback threw" };
    });
    if (wanted()) this.#call.send({ reply });
  }
}
