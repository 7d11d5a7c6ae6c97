import type * as messages from "./gen/saddle/v1/problem.js";

type Optional<T, Keys extends keyof T> = Omit<T, Keys> & Partial<Pick<T, Keys>>;

/** A variable of {@link Formulas}. Only an array of them needs a size, starts, lowers or uppers. */
export type Variable = Optional<messages.Variable, "size" | "starts" | "lowers" | "uppers">;

/** A problem as text, which the server differentiates. */
export type Formulas = Optional<Omit<messages.Formulas, "variables">, "parameters"> & { variables: Variable[] };
