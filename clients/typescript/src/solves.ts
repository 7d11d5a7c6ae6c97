import type { CallSettings, Connection } from "./connection.js";
import { SaddleError } from "./errors.js";
import type { Waiting } from "./gen/saddle/v1/events.js";
import { SolverServiceDefinition } from "./gen/saddle/v1/solver.js";
import type { SolveInfo, SolveState } from "./gen/saddle/v1/solves.js";
import { checkKeys, checkMessage } from "./input.js";
import { knownEvent, type SolveEvent } from "./solve.js";
import type { WatchSettings } from "./watch.js";

/** Which solves listSolves yields. */
export interface ListSolvesSettings extends CallSettings {
  /** Only solves in one of these states. Left out: all. */
  states?: readonly SolveState[] | undefined;
  /** How many solves to fetch at a time. */
  pageSize?: number | undefined;
}

/** One event of a watched solve. Besides position, exactly one field is set. */
export interface WatchedEvent extends SolveEvent {
  /** Its place among the solve's events, from 0. A gap means iterations that the server no longer has. */
  position: number;
  /** The server is busy, and the solve waits. */
  waiting?: Waiting;
  /** The solve in its final state, and the last event. */
  finished?: SolveInfo;
}

const { fullName: service, methods } = SolverServiceDefinition;

export async function* list(
  connection: Connection,
  settings: ListSolvesSettings,
): AsyncGenerator<SolveInfo, void, undefined> {
  for await (const page of connection.pages(service, methods.listSolves, settings)) yield* page.solves;
}

export async function* watch(
  connection: Connection,
  id: string,
  settings: WatchSettings,
): AsyncGenerator<WatchedEvent, void, undefined> {
  checkKeys(settings, ["signal", "fromPosition", "skipProgress"], "settings");
  const { signal, ...which } = settings;
  checkMessage("WatchSolveRequest", { id, ...which });
  const call = connection.open(service, methods.watchSolve, signal);
  try {
    call.sendLast({ id, ...which });
    for (;;) {
      const { position, event, finished } = await call.receive();
      if (finished) {
        await call.finish();
        yield { position, finished };
        return;
      }
      const known = event?.waiting ? { waiting: event.waiting } : knownEvent(event);
      if (known) yield { position, ...known };
    }
  } finally {
    call.close();
  }
}

export async function stop(connection: Connection, id: string, settings: CallSettings): Promise<SolveInfo> {
  checkMessage("StopSolveRequest", { id });
  const { solve } = await connection.ask(service, methods.stopSolve, { id }, settings);
  if (!solve) throw new SaddleError("INTERNAL", "the server's response holds no solve");
  return solve;
}
