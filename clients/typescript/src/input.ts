import { inspect } from "node:util";

import { invalid } from "./errors.js";
import { enums, type Field, messages } from "./gen/schema.js";

/** An array of numbers, plain or typed. */
export type Numbers = readonly number[] | Float64Array | Float32Array | Int32Array | Uint32Array;

/** A message as a caller writes it: any field may be left out, and arrays of numbers may be typed. */
export type Input<T> = T extends string | number | boolean | undefined | Uint8Array | Date
  ? T
  : T extends number[]
    ? Numbers
    : T extends (infer Item)[]
      ? readonly Input<Item>[]
      : { readonly [Key in keyof T]?: Input<T[Key]> | undefined };

interface Scalar {
  wanted: string;
  accepts: (value: unknown) => boolean;
}

const scalars: Record<string, Scalar> = {
  double: { wanted: "a number", accepts: (v) => typeof v === "number" },
  int32: { wanted: "a whole number within ±2147483647", accepts: (v) => typeof v === "number" && (v | 0) === v },
  int64: { wanted: "a whole number", accepts: Number.isSafeInteger },
  bool: { wanted: "true or false", accepts: (v) => typeof v === "boolean" },
  string: { wanted: "a string", accepts: (v) => typeof v === "string" },
  bytes: { wanted: "a Buffer or a Uint8Array", accepts: (v) => v instanceof Uint8Array },
};
for (const [name, values] of Object.entries(enums)) {
  const wanted = `one of ${values.slice(1).join(", ")}`;
  scalars[name] = { wanted, accepts: (v) => values.includes(v as string) };
}

/**
 * Checks that a value has the shape of the contract's message of that name. The encoder alone
 * would drop a misspelt field and turn null into 0. Sizes and ranges are left to the server.
 */
export function checkMessage(type: string, value: unknown, path = ""): void {
  const fields = messages[type] ?? {};
  const chosen = new Map<string, string>();
  for (const [key, item] of Object.entries(checkKeys(value, Object.keys(fields), path))) {
    const field = fields[key];
    if (item === undefined || field === undefined) continue;
    if (field.oneof !== undefined) {
      const rival = chosen.get(field.oneof);
      if (rival !== undefined) throw invalid(at(path, key), `${rival} is set too; give only one of them`);
      chosen.set(field.oneof, key);
    }
    checkField(field, item, at(path, key));
  }
}

/** Checks that a value is an object with no keys but the known ones. */
export function checkKeys(value: unknown, known: readonly string[], path: string): object {
  if (value instanceof Promise) throw invalid(path || "request", "it is a promise; await it first");
  if (typeof value !== "object" || value === null || isArray(value)) {
    throw mismatch(path || "request", value, `an object with any of ${known.join(", ")}`);
  }
  const fold = (name: string): string => name.replaceAll("_", "").toLowerCase();
  for (const key of Object.keys(value)) {
    if (known.includes(key)) continue;
    const meant = known.find((name) => fold(name) === fold(key));
    throw invalid(
      at(path, key),
      `there is no such field; ${meant ? `write ${meant}` : `choose from ${known.join(", ")}`}`,
    );
  }
  return value;
}

/** Checks one field's value, which must be present. */
export function checkField({ type, repeated }: Field, value: unknown, path: string): void {
  const scalar = scalars[type];
  if (!repeated) {
    if (!scalar) checkMessage(type, value, path);
    else if (!scalar.accepts(value)) throw mismatch(path, value, scalar.wanted);
    return;
  }
  if (!isArray(value)) throw mismatch(path, value, "an array");
  for (let i = 0; i < value.length; i++) {
    if (!scalar?.accepts(value[i])) checkField({ type }, value[i], `${path}[${i}]`);
  }
}

/** Returns the error for a value of the wrong kind. */
export function mismatch(path: string, value: unknown, wanted: string): Error {
  const shown = inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40, breakLength: Infinity });
  return invalid(path, `it is ${shown}; give ${wanted}`);
}

function isArray(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

function at(path: string, key: string): string {
  return path ? `${path}.${key}` : key;
}
