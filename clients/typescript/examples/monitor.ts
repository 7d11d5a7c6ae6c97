// A live progress monitor. Ctrl-C stops the solve and shows the best point so far.
//
//     node build/examples/monitor.js ADDRESS [P1:300 | model.nl | model.mps]
import {
  Client,
  type Iteration,
  loadFile,
  type Result,
  SaddleError,
  type SolveRequest,
  type Started,
} from "saddle-nlp";

const barWidth = 30;

async function problem(input: string): Promise<SolveRequest> {
  const [, name, grid] = /^(P\d+)(?::(\d+))?$/.exec(input) ?? [];
  return name ? { example: { name, grid: Number(grid ?? 0) } } : { file: await loadFile(input) };
}

/** Draws how much of the way from the first ‖H‖ down to the tolerance is done, on a log scale. */
function progress(started: Started, iteration: Iteration): string {
  const { k, alpha, nextResidualNorm, objective, elapsedSeconds } = iteration;
  const decades = Math.log10(started.residualNorm / (started.options?.tol ?? 1e-8));
  const share = Math.log10(started.residualNorm / nextResidualNorm) / decades;
  const bar = "█".repeat(Math.round(barWidth * Math.min(Math.max(share, 0), 1))).padEnd(barWidth, "░");
  const numbers = `‖H‖ ${nextResidualNorm.toExponential(1)}  α ${alpha.toFixed(2)}  f ${objective.toPrecision(6)}`;
  return `${String(k).padStart(4)} ${bar} ${numbers} ${elapsedSeconds.toFixed(1)}s`;
}

/** Redraws one line on a terminal, and adds a line anywhere else. */
function show(line: string): void {
  const { isTTY, columns } = process.stdout;
  process.stdout.write(isTTY ? `\r${line.slice(0, (columns || 80) - 1)}\x1b[K` : `${line}\n`);
}

function conclude({ status, message, objective, iterations }: Result): void {
  if (process.stdout.isTTY) console.log();
  console.log(`${status}: ${message}\nobjective ${objective} after ${iterations} iterations`);
  process.exitCode = status === "STATUS_OPTIMAL" ? 0 : 1;
}

async function monitor(address: string, input: string): Promise<void> {
  const request = await problem(input);
  const client = new Client({ address, token: process.env.SADDLE_TOKEN });
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());

  let started: Started | undefined;
  for await (const event of client.events(request, { stop: interrupt.signal })) {
    if (event.started) {
      started = event.started;
      console.log(`${input}: ${started.variables} variables, ${started.equalities + started.inequalities} rows`);
    }
    if (event.iteration && started) show(progress(started, event.iteration));
    if (event.result) conclude(event.result);
  }
}

const [address, input = "P1:300"] = process.argv.slice(2);
if (address === undefined) {
  console.error("usage: monitor ADDRESS [P1:300 | model.nl | model.mps]");
  process.exitCode = 2;
} else {
  await monitor(address, input).catch((error: unknown) => {
    console.error(error instanceof SaddleError ? error.message : error);
    process.exitCode = 2;
  });
}
