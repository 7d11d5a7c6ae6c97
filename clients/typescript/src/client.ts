import { type CallSettings, type ClientSettings, Connection } from "./connection.js";
import type { Result } from "./gen/saddle/v1/events.js";
import type { Job } from "./gen/saddle/v1/jobs.js";
import { type GetCapabilitiesResponse, SolverServiceDefinition } from "./gen/saddle/v1/solver.js";
import type { SolveInfo } from "./gen/saddle/v1/solves.js";
import * as jobs from "./jobs.js";
import { type KktRequest, type KktResult, type KktSettings, solveKkt } from "./kkt.js";
import { Session, type SessionSettings } from "./session.js";
import { type DataRequest, events, type SolveEvent, type SolveRequest, type SolveSettings } from "./solve.js";
import * as solves from "./solves.js";
import { type JobEvent, jobResult, watch, type WatchSettings } from "./watch.js";

/** Calls one server, any number of times at once. It connects at the first call, and again whenever it must. */
export class Client {
  readonly #connection: Connection;

  /** Takes an address, such as "127.0.0.1:50051", or settings that hold one. */
  constructor(settings: string | ClientSettings = {}) {
    this.#connection = new Connection(typeof settings === "string" ? { address: settings } : settings);
  }

  /**
   * Solves a problem, and yields its events: started, the iterations, then the result.
   * Leaving the loop cancels the solve. An exception in a callback comes back as itself.
   */
  events(request: SolveRequest, settings: SolveSettings = {}): AsyncGenerator<SolveEvent, Result, undefined> {
    return events(this.#connection, request, settings);
  }

  /** Solves a problem and returns its result. It is events without the progress. */
  async solve(request: SolveRequest, settings: SolveSettings = {}): Promise<Result> {
    const stream = this.events(request, settings);
    for (;;) {
      const next = await stream.next();
      if (next.done) return next.value;
    }
  }

  /** Loads a problem, to solve it many times and to differentiate its answers. */
  session(request: SolveRequest, settings: SessionSettings = {}): Promise<Session> {
    return Session.open(this.#connection, request, settings);
  }

  /** Solves one saddle-point system for each of its right-hand sides. */
  solveKkt(request: KktRequest, settings: KktSettings = {}): Promise<KktResult> {
    return solveKkt(this.#connection, request, settings);
  }

  /** Lists the solvers, examples, options and limits that the server has. */
  capabilities(settings: CallSettings = {}): Promise<GetCapabilitiesResponse> {
    const { fullName, methods } = SolverServiceDefinition;
    return this.#connection.ask(fullName, methods.getCapabilities, {}, settings);
  }

  /** Yields your waiting, running and recently ended solves, newest first. An operator's token yields everyone's. */
  listSolves(settings: solves.ListSolvesSettings = {}): AsyncGenerator<SolveInfo, void, undefined> {
    return solves.list(this.#connection, settings);
  }

  /** Replays a solve's events, then follows them live until `finished`. Leaving the loop leaves the solve running. */
  watchSolve(id: string, settings: WatchSettings = {}): AsyncGenerator<solves.WatchedEvent, void, undefined> {
    return solves.watch(this.#connection, id, settings);
  }

  /** Asks a solve to end with its best point so far, and does not wait for that. */
  stopSolve(id: string, settings: CallSettings = {}): Promise<SolveInfo> {
    return solves.stop(this.#connection, id, settings);
  }

  /** Queues a problem. Once this returns, the job is on disk and will finish. */
  submitJob(request: DataRequest, settings: jobs.SubmitSettings = {}): Promise<Job> {
    return jobs.submit(this.#connection, request, settings);
  }

  /**
   * Replays a job's events, then follows them live until `finished`. Leaving the loop leaves the job running.
   * If the server goes away once the watch has begun, it waits up to two minutes to go on from where it was.
   */
  watchJob(id: string, settings: WatchSettings = {}): AsyncGenerator<JobEvent, void, undefined> {
    return watch(this.#connection, id, settings);
  }

  /** Waits for a job to finish, and returns its result. A job that has none throws why. */
  jobResult(id: string, settings: CallSettings = {}): Promise<Result> {
    return jobResult(this.#connection, id, settings);
  }

  /** Says how a job stands. */
  getJob(id: string, settings: CallSettings = {}): Promise<Job> {
    return jobs.get(this.#connection, id, settings);
  }

  /** Yields your jobs, newest first, fetching pages as it needs them. */
  listJobs(settings: jobs.ListSettings = {}): AsyncGenerator<Job, void, undefined> {
    return jobs.list(this.#connection, settings);
  }

  /** Ends a queued job, or asks a running one to stop with its best point so far. */
  cancelJob(id: string, settings: CallSettings = {}): Promise<Job> {
    return jobs.cancel(this.#connection, id, settings);
  }

  /** Removes a job with its events and its result. If it is running, it stops. */
  deleteJob(id: string, settings: CallSettings = {}): Promise<void> {
    return jobs.remove(this.#connection, id, settings);
  }

  /** Ends the connection, and any call still on it. An idle client does not keep the process alive. */
  close(): void {
    this.#connection.close();
  }
}
