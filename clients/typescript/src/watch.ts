import { setTimeout as sleep } from "node:timers/promises";

import type { Call } from "./call.js";
import type { CallSettings, Connection } from "./connection.js";
import { codeName, SaddleError } from "./errors.js";
import type { Result } from "./gen/saddle/v1/events.js";
import * as pb from "./gen/saddle/v1/jobs.js";
import { checkKeys, checkMessage } from "./input.js";
import { knownEvent, type SolveEvent } from "./solve.js";

/** Which events watchJob or watchSolve yields. */
export interface WatchSettings extends CallSettings {
  /** The position of the first event wanted. To resume, give one more than the last that you had. */
  fromPosition?: number | undefined;
  /** Whether to yield only the result, if there is one, and `finished`. */
  skipProgress?: boolean | undefined;
}

/** One event of a job. Besides position, exactly one field is set. */
export interface JobEvent extends SolveEvent {
  /** Its place among the job's events, from 0. */
  position: number;
  /** The attempt so far has been given up. The solve begins again, from `started`. */
  restarted?: pb.Restarted;
  /** The job in its final state, and the last event. */
  finished?: pb.Job;
}

const { fullName: service, methods } = pb.JobServiceDefinition;

/** The header by which the server says that it has found the job. */
const jobHeader = "saddle-job";
/** How long a watch waits for a server that has gone away to come back. */
const resumeMilliseconds = 120_000;
const retryMilliseconds = 250;

/** Yields a job's events, over as many calls as it takes. */
export async function* watch(
  connection: Connection,
  id: string,
  settings: WatchSettings,
): AsyncGenerator<JobEvent, void, undefined> {
  checkKeys(settings, ["signal", "fromPosition", "skipProgress"], "settings");
  const { signal, ...which } = settings;
  const rest = { id, ...which };
  checkMessage("WatchJobRequest", rest);
  let giveUpAt = -Infinity; // a watch that never got through fails at once
  for (;;) {
    const call = connection.open(service, methods.watchJob, signal);
    try {
      call.sendLast(rest);
      for await (const event of follow(call)) {
        rest.fromPosition = event.position + 1;
        yield event;
      }
      return;
    } catch (error) {
      if (call.hasHeader(jobHeader)) giveUpAt = performance.now() + resumeMilliseconds;
      const lost = error instanceof SaddleError && error.code === "UNAVAILABLE";
      if (!lost || performance.now() > giveUpAt) throw error;
    } finally {
      call.close();
    }
    await sleep(retryMilliseconds);
  }
}

async function* follow(call: Call<pb.WatchJobResponse>): AsyncGenerator<JobEvent, void, undefined> {
  for (;;) {
    const { position, event, restarted, finished } = await call.receive();
    if (finished) {
      await call.finish();
      yield { position, finished };
      return;
    }
    const known = restarted ? { restarted } : knownEvent(event);
    if (known) yield { position, ...known };
  }
}

/** Waits for a job to finish, and returns its result or throws why it has none. */
export async function jobResult(connection: Connection, id: string, settings: CallSettings): Promise<Result> {
  checkKeys(settings, ["signal"], "settings");
  let result: Result | undefined;
  let job: pb.Job | undefined;
  for await (const event of watch(connection, id, { ...settings, skipProgress: true })) {
    result ??= event.result;
    job = event.finished;
  }
  if (result) return result;
  if (job?.state === "JOB_STATE_FAILED") {
    throw new SaddleError(codeName(job.errorCode), `job ${id} failed: ${job.message}`);
  }
  throw new SaddleError("CANCELLED", `job ${id} was cancelled before it had a point to report`);
}
