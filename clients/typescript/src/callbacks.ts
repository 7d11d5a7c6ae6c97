import { invalid, SaddleError, UndefinedError } from "./errors.js";
import type * as pb from "./gen/saddle/v1/problem.js";
import { checkField, checkKeys, checkMessage, type Input, mismatch, type Numbers } from "./input.js";

/** A value, or the promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

/** The point at which the server wants the model. The functions share it, so none may change it. */
export type Point = readonly number[];

/** Where a matrix may be non-zero, as triplets or as compressed columns. No indices at all: everywhere. */
export type Pattern = Input<Omit<pb.SparseMatrix, "values">>;

/**
 * A model that lives in your code. It is laid out like blocks, with a function of x for all
 * that depends on x. Derivatives may be left out from the top down: limited-memory BFGS stands
 * in for the Hessian, and finite differences for the gradient and the Jacobian.
 */
export interface Callbacks {
  variables: Input<pb.Variables>;
  /** f(x). Left out: any feasible point will do. */
  objective?: ((x: Point) => Awaitable<number>) | undefined;
  /** ∇f(x). */
  gradient?: ((x: Point) => Awaitable<Numbers>) | undefined;
  /** The rows lower ≤ c(x) ≤ upper, or F(x) for equations. */
  rows?: (Input<pb.Rows> & { values: (x: Point) => Awaitable<Numbers> }) | undefined;
  /** c′(x): a value per entry of the pattern, or row by row. A pattern alone speeds up finite differences. */
  jacobian?: (Pattern & { values?: ((x: Point) => Awaitable<Numbers>) | undefined }) | undefined;
  /** objectiveWeight·∇²f + Σ rowWeights[i]·∇²c_i: a value per entry of the pattern, or the lower triangle row by row. */
  hessian?:
    | (Pattern & { values: (x: Point, objectiveWeight: number, rowWeights: readonly number[]) => Awaitable<Numbers> })
    | undefined;
  /** Whether to maximise the objective. */
  maximize?: boolean | undefined;
  /** A promise that every row is linear and the objective at most quadratic. */
  linear?: boolean | undefined;
  /** Whether this is a system of equations, F(x) = 0: one row per variable, no objective and no bounds. */
  equations?: boolean | undefined;
  /** Factors that bring the objective, each variable and each row to a size near 1. */
  scales?: Input<pb.Scales> | undefined;
}

const keys = [
  "variables",
  "objective",
  "gradient",
  "rows",
  "jacobian",
  "hessian",
  "maximize",
  "linear",
  "equations",
  "scales",
];

/** Returns what the server must know of a model before it asks for any value. */
export function describe(model: Callbacks): Input<pb.Callbacks> {
  checkKeys(model, keys, "callbacks");
  checkFunctions(model);
  const { variables, maximize, linear, equations, scales } = model;
  const [rows, jacobian, hessian] = [model.rows, model.jacobian, model.hessian].map(withoutValues);
  return { variables, rows, jacobian, hessian, maximize, linear, equations, scales, supplies: supplies(model) };
}

function withoutValues(block: object | undefined): object | undefined {
  const rest = Object.entries(block ?? {}).filter(([key, value]) => key !== "values" && value !== undefined);
  return rest.length > 0 ? Object.fromEntries(rest) : undefined;
}

function checkFunctions(model: Callbacks): void {
  const check = (field: string, value: unknown, required = false): void => {
    if (typeof value === "function" || (value === undefined && !required)) return;
    throw mismatch(`callbacks.${field}`, value, "a function of x");
  };
  for (const name of ["rows", "jacobian", "hessian"] as const) {
    const block: unknown = model[name];
    if (block === undefined) continue;
    if (typeof block !== "object" || !block) throw mismatch(`callbacks.${name}`, block, "{ values: (x) => [...] }");
    check(`${name}.values`, model[name]?.values, name !== "jacobian");
  }
  check("objective", model.objective, model.gradient !== undefined);
  check("gradient", model.gradient);
  if (model.equations && (model.objective ?? model.hessian)) {
    throw invalid("callbacks.equations", "equations have no objective and no Hessian; leave those out");
  }
  if (!model.rows && (model.equations || model.jacobian)) {
    throw invalid("callbacks.rows", "it is missing; give { values: (x) => [...] }");
  }
  if (model.rows && !model.equations && !model.rows.lower && !model.rows.upper) {
    throw invalid("callbacks.rows", "it has no bounds; give lower or upper, or set equations to solve F(x) = 0");
  }
}

/** Returns the highest order that the model has, and refuses derivatives that would go unused. */
function supplies({ objective, gradient, rows, jacobian, hessian }: Callbacks): pb.Order {
  if (!gradient && !jacobian?.values && !hessian) return "ORDER_VALUES";
  const missing = (objective && !gradient && "gradient") || (rows && !jacobian?.values && "jacobian.values");
  if (missing) {
    throw invalid(
      `callbacks.${missing}`,
      "it is missing, but other derivatives are given; give it too, or none of them",
    );
  }
  return hessian ? "ORDER_HESSIANS" : "ORDER_GRADIENTS";
}

type Reply = Input<pb.EvaluationReply>;

/**
 * Answers one of the server's questions, calling the model's functions one at a time for as
 * long as the answer is wanted. Any exception but an UndefinedError passes through.
 */
export async function evaluate(
  model: Callbacks,
  question: pb.EvaluationRequest,
  wanted: () => boolean,
): Promise<Reply> {
  const reply: Reply = {};
  try {
    for (const [field, call] of steps(model, question)) {
      if (!wanted()) break;
      const value = await call();
      checkField(
        field === "objective" ? { type: "double" } : { type: "double", repeated: true },
        value,
        sources[field],
      );
      // An array is copied, since the next function may reuse it.
      Object.assign(reply, { [field]: typeof value === "number" ? value : value.slice() });
    }
    return reply;
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    const where = { operation: error.operation, row: error.row };
    checkMessage("Undefined", where, "UndefinedError");
    return { undefined: where };
  }
}

/** The user's function behind each field of a reply. */
const sources = {
  objective: "callbacks.objective(x)",
  rowValues: "callbacks.rows.values(x)",
  gradient: "callbacks.gradient(x)",
  jacobian: "callbacks.jacobian.values(x)",
  hessian: "callbacks.hessian.values(x)",
};

/** Rewords the server's complaint about a reply, which the user never sees, to name their function. */
export function blameFunction(error: unknown): unknown {
  if (!(error instanceof SaddleError) || !error.field?.startsWith("reply.")) return error;
  const key = error.field.slice("reply.".length).replace("row_values", "rowValues");
  const source = (sources as Record<string, string | undefined>)[key];
  return source ? new SaddleError(error.code, error.message.replace(error.field, source), source) : error;
}

/** A field of the reply, and the user's function for it at the point. */
type Step = [field: keyof typeof sources, call: () => Awaitable<number | Numbers>];

function* steps(model: Callbacks, { order, x, objectiveWeight, rowWeights }: pb.EvaluationRequest): Generator<Step> {
  const { objective, gradient, rows, jacobian, hessian } = model;
  if (objective) yield ["objective", () => objective.call(model, x)];
  if (rows) yield ["rowValues", () => rows.values(x)];
  if (order === "ORDER_VALUES") return;
  if (!model.equations) yield ["gradient", () => (gradient ? gradient.call(model, x) : new Float64Array(x.length))];
  if (jacobian?.values) yield ["jacobian", jacobian.values.bind(jacobian, x)];
  if (order === "ORDER_GRADIENTS") return;
  if (hessian) yield ["hessian", () => hessian.values(x, objectiveWeight, rowWeights)];
}
