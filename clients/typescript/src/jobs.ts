import type { CallSettings, Connection } from "./connection.js";
import { invalid, SaddleError } from "./errors.js";
import * as pb from "./gen/saddle/v1/jobs.js";
import { checkKeys, checkMessage } from "./input.js";
import type { DataRequest, SolveRequest } from "./solve.js";

/** What submitJob takes besides its request. */
export interface SubmitSettings extends CallSettings {
  /** While you have a job with this key, the same request returns that job, and a different one is refused. */
  idempotencyKey?: string | undefined;
  /** A label for people. */
  name?: string | undefined;
}

/** Which jobs listJobs yields. */
export interface ListSettings extends CallSettings {
  /** Only jobs in one of these states. Left out: all. */
  states?: readonly pb.JobState[] | undefined;
  /** How many jobs to fetch at a time. */
  pageSize?: number | undefined;
}

const { fullName: service, methods } = pb.JobServiceDefinition;

export async function submit(connection: Connection, solve: DataRequest, settings: SubmitSettings): Promise<pb.Job> {
  checkKeys(settings, ["signal", "idempotencyKey", "name"], "settings");
  if ((solve as SolveRequest | undefined)?.callbacks) {
    throw invalid("callbacks", "a job outlives the program that would answer them; give formulas, blocks or a file");
  }
  const { signal, ...labels } = settings;
  checkMessage("SolveRequest", solve);
  checkMessage("SubmitJobRequest", labels);
  return jobOf(await connection.ask(service, methods.submitJob, { solve, ...labels }, { signal }));
}

export async function* list(connection: Connection, settings: ListSettings): AsyncGenerator<pb.Job, void, undefined> {
  for await (const page of connection.pages(service, methods.listJobs, settings)) yield* page.jobs;
}

export async function get(connection: Connection, id: string, settings: CallSettings): Promise<pb.Job> {
  checkMessage("GetJobRequest", { id });
  return jobOf(await connection.ask(service, methods.getJob, { id }, settings));
}

export async function cancel(connection: Connection, id: string, settings: CallSettings): Promise<pb.Job> {
  checkMessage("CancelJobRequest", { id });
  return jobOf(await connection.ask(service, methods.cancelJob, { id }, settings));
}

export async function remove(connection: Connection, id: string, settings: CallSettings): Promise<void> {
  checkMessage("DeleteJobRequest", { id });
  await connection.ask(service, methods.deleteJob, { id }, settings);
}

function jobOf({ job }: { job: pb.Job | undefined }): pb.Job {
  if (!job) throw new SaddleError("INTERNAL", "the server's response holds no job");
  return job;
}
