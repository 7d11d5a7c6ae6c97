import type { CallSettings, Connection } from "./connection.js";
import type * as kkt from "./gen/saddle/v1/kkt.js";
import * as pb from "./gen/saddle/v1/solver.js";
import { checkKeys, checkMessage, type Input } from "./input.js";

/** The system [a b; bᵀ −diag(d)]·step = right-hand side, for one or more right-hand sides. */
export type KktRequest = Input<Omit<pb.SolveKktRequest, "chunk">>;

/** The outcome of solveKkt. */
export interface KktResult extends kkt.KktResult {
  /** One for each right-hand side, in order. */
  solutions: kkt.KktSolution[];
}

/** What solveKkt takes besides its request. */
export interface KktSettings extends CallSettings {
  /** Hears of each iteration of the inner solver. */
  progress?: ((progress: kkt.KktProgress) => void) | undefined;
  /** Hears why, if a busy server holds the solve up. */
  waiting?: ((reason: string) => void) | undefined;
}

const { fullName: service, methods } = pb.SolverServiceDefinition;

export async function solveKkt(connection: Connection, request: KktRequest, settings: KktSettings): Promise<KktResult> {
  checkKeys(settings, ["signal", "progress", "waiting"], "settings");
  checkMessage("SolveKktRequest", request);
  const call = connection.open(service, methods.solveKkt, settings.signal);
  try {
    call.sendLast(request);
    const solutions = [];
    for (;;) {
      const { waiting, progress, solution, result } = await call.receive();
      if (waiting) settings.waiting?.(waiting.reason);
      if (progress) settings.progress?.(progress);
      if (solution) solutions.push(solution);
      if (result) {
        await call.finish();
        return { ...result, solutions };
      }
    }
  } finally {
    call.close();
  }
}
