import type { Call } from "./call.js";
import { blameFunction, type Callbacks, describe, evaluate } from "./callbacks.js";
import type { CallSettings, Connection } from "./connection.js";
import type { Iteration, Result, Started } from "./gen/saddle/v1/events.js";
import type { EvaluationRequest } from "./gen/saddle/v1/problem.js";
import * as pb from "./gen/saddle/v1/solver.js";
import { checkKeys, checkMessage, type Input, mismatch } from "./input.js";

/** A problem that is data (one of example, blocks, formulas and file), with its options and warm start. */
export type DataRequest = Input<Omit<pb.SolveRequest, "callbacks">>;

/** A problem of any kind, with its options and warm start. */
export type SolveRequest = DataRequest & { readonly callbacks?: Callbacks | undefined };

/** One event of a solve. Exactly one field is set. */
export interface SolveEvent {
  /** The solve has begun. */
  started?: Started;
  /** A step was taken. */
  iteration?: Iteration;
  /** The solve has ended. */
  result?: Result;
}

/** What a solve takes besides its request. */
export interface SolveSettings extends CallSettings {
  /** Ends the solve early, with a result of STATUS_CANCELLED that holds the best point so far. */
  stop?: AbortSignal | undefined;
  /** Hears why, if a busy server holds the solve up. */
  waiting?: ((reason: string) => void) | undefined;
}

const { fullName: service, methods } = pb.SolverServiceDefinition;

/** Runs one solve, yields its events and returns its result. */
export async function* events(
  connection: Connection,
  request: SolveRequest,
  settings: SolveSettings,
): AsyncGenerator<SolveEvent, Result, undefined> {
  checkKeys(settings, ["signal", "stop", "waiting"], "settings");
  const { signal, stop } = settings;
  if (stop !== undefined && !(stop instanceof AbortSignal)) throw mismatch("stop", stop, "an AbortSignal");
  const solve = toMessage(request);
  const call = connection.open(service, methods.solveDuplex, signal);
  try {
    call.send({ solve });
    call.whenAborted(stop, () => call.send({ stop: {} }));
    for (;;) {
      const response = await call.receive();
      // The answer is not awaited: a limit, a signal or a lost server must not wait for a slow callback.
      if (response.evaluate && request.callbacks) void answer(call, request.callbacks, response.evaluate, stop);
      if (response.event?.waiting) settings.waiting?.(response.event.waiting.reason);
      const event = knownEvent(response.event);
      if (event?.result) {
        await call.finish();
        yield event;
        return event.result;
      }
      if (event) yield event;
    }
  } catch (error) {
    throw blameFunction(error);
  } finally {
    call.close();
  }
}

/** Sends the model's values, or hangs up with its exception. */
async function answer(
  call: Call<object>,
  model: Callbacks,
  question: EvaluationRequest,
  stop?: AbortSignal,
): Promise<void> {
  const wanted = (): boolean => call.isOpen && !stop?.aborted;
  try {
    const reply = await evaluate(model, question, wanted);
    if (wanted()) call.send({ reply });
  } catch (error) {
    if (wanted()) call.close(error);
  }
}

/** Returns a request as the contract has it, once checked. */
export function toMessage(request: SolveRequest | undefined): unknown {
  const message = request?.callbacks ? { ...request, callbacks: describe(request.callbacks) } : request;
  checkMessage("SolveRequest", message);
  return message;
}

/** Returns an event with its one field, or nothing for a kind that only a newer server has. */
export function knownEvent(response: pb.SolveResponse | undefined): SolveEvent | undefined {
  const { started, iteration, result } = response ?? {};
  return (started && { started }) ?? (iteration && { iteration }) ?? (result && { result });
}
