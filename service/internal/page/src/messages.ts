// The fields of saddle.v1 that the page reads, in protobuf's JSON. proto/ defines them.

/** A double, which JSON gives as text unless it is finite. */
export type Real = number | "NaN" | "Infinity" | "-Infinity";

export interface Point {
  objective: Real;
  primalNorm: Real;
  dualNorm: Real;
}

export interface Started extends Point {
  variables: number;
  equalities: number;
  inequalities: number;
  algorithm: string;
  innerSolver: string;
  residualNorm: Real;
  warnings: string[];
  options: { mode: string; memory?: number };
}

export interface Iteration extends Point {
  k: number;
  alpha: Real;
  eta: Real;
  referenceIndex: number;
  referenceNorm: Real;
  nextResidualNorm: Real;
  innerIterations: number;
  rule: string;
}

export interface Result extends Point {
  status: string;
  message: string;
  unverified: string;
  x: Real[];
  rowValues: Real[];
  rowDuals: Real[];
  lowerDuals: Real[];
  upperDuals: Real[];
  variableNames: string[];
  rowNames: string[];
  violations: { row: number; name: string; amount: Real }[];
  residualNorm: Real;
  iterations: number;
  innerIterations: number;
  timings?: { totalSeconds: number; loadSeconds: number };
}

export interface SolveEvent {
  waiting?: { reason: string };
  started?: Started;
  iteration?: Iteration;
  result?: Result;
}

/** A SolveInfo or a Job. */
export interface Entry {
  id: string;
  name: string;
  caller?: string;
  state: string;
  status: string;
  submitTime: string;
  finishTime?: string;
  iterations: number;
  message: string;
  pointDropped?: boolean;
}

/** A WatchSolveResponse or a WatchJobResponse. */
export interface Watched {
  position: string;
  event?: SolveEvent;
  restarted?: { attempt: number; reason: string };
  finished?: Entry;
}

export interface Capabilities {
  version: string;
  innerSolvers: { innerSolver: string; name: string }[];
  examples: { name: string; description: string }[];
}

export interface SolveRequest {
  [field: string]: unknown;
  options?: Record<string, unknown>;
}

/** The two things that can be watched, as their routes name them. */
export type Kind = "solves" | "jobs";
