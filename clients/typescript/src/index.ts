/**
 * The Node.js client of a saddle server.
 *
 * Requests and events are the contract's messages as plain objects, with the field names
 * and enum values of protobuf's JSON. Messages of any size are cut and joined out of sight.
 *
 * @example
 * const client = new Client("127.0.0.1:50051");
 * const { x } = await client.solve({ formulas: { variables: [{ name: "x", start: 1 }], equations: ["x^2 = 2"] } });
 *
 * @packageDocumentation
 */
export { Client } from "./client.js";
export { type Code, SaddleError, UndefinedError } from "./errors.js";
export { loadFile } from "./file.js";

export type { Awaitable, Callbacks, Pattern, Point } from "./callbacks.js";
export type { CallSettings, ClientSettings, TlsSettings } from "./connection.js";
export type { Formulas, Variable } from "./formulas.js";
export type { Input, Numbers } from "./input.js";
export type { ListSettings, SubmitSettings } from "./jobs.js";
export type { KktRequest, KktResult, KktSettings } from "./kkt.js";
export type { Changes, Session, SessionSettings, SessionSolveSettings } from "./session.js";
export type { DataRequest, SolveEvent, SolveRequest, SolveSettings } from "./solve.js";
export type { ListSolvesSettings, WatchedEvent } from "./solves.js";
export type { JobEvent, WatchSettings } from "./watch.js";

export type { ExampleInfo, InnerSolverInfo, LimitInfo, OptionInfo } from "./gen/saddle/v1/capabilities.js";
export type { Iteration, Result, Rule, Started, Status, Timings, Violation, Waiting } from "./gen/saddle/v1/events.js";
export type { Job, JobState, Restarted } from "./gen/saddle/v1/jobs.js";
export type { Inertia, KktProgress, KktSolution, KktVector } from "./gen/saddle/v1/kkt.js";
export type {
  Algorithm,
  Forcing,
  Hessian,
  InnerSolver,
  Mode,
  Options,
  Preconditioner,
  Scaling,
} from "./gen/saddle/v1/options.js";
export type {
  Blocks,
  Example,
  File,
  FileFormat,
  Parameter,
  QuadraticRow,
  Rows,
  Scales,
  SparseMatrix,
  Variables,
} from "./gen/saddle/v1/problem.js";
export type { Obstacle, ObstacleKind, Sensitivity, Weights } from "./gen/saddle/v1/sensitivity.js";
export type { GetCapabilitiesResponse as Capabilities } from "./gen/saddle/v1/solver.js";
export type { SolveInfo, SolveState } from "./gen/saddle/v1/solves.js";
