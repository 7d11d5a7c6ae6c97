import type { Entry, Real } from "./messages.js";

/** Spells an enum's value for people: "time limit" for STATUS_TIME_LIMIT. */
export function words(value: string): string {
  return value
    .replace(/^(STATUS|RULE|MODE|INNER_SOLVER|SOLVE_STATE|JOB_STATE)_/, "")
    .replaceAll("_", " ")
    .toLowerCase();
}

/** Says how a solve or a job stands, by its verdict once it has one. */
export function standing(entry: Entry): string {
  return words(entry.status === "STATUS_UNSPECIFIED" ? entry.state : entry.status);
}

export function rough(value: Real | undefined): string {
  return value === undefined ? "" : Number(value).toExponential(2);
}

export function precise(value: Real | undefined, digits = 10): string {
  if (value === undefined) return "";
  const rounded = Number(Number(value).toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e10)
    ? rounded.toExponential()
    : String(rounded);
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
}

export function duration(seconds: number): string {
  return seconds < 0.1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;
}

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
