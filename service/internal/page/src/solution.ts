// A result by name, in the forms that `saddle solve --out` writes.
import type { Real, Result } from "./messages.js";

/** A variable or a row. */
export interface Item {
  name?: string;
  value: Real;
  dual?: Real;
  lower_dual?: Real;
  upper_dual?: Real;
}

export function variables(r: Result): Item[] {
  return r.x.map((value, j) => ({
    name: r.variableNames[j] || undefined,
    value,
    lower_dual: r.lowerDuals[j],
    upper_dual: r.upperDuals[j],
  }));
}

export function rows(r: Result): Item[] {
  return r.rowValues.map((value, i) => ({ name: r.rowNames[i] || undefined, value, dual: r.rowDuals[i] }));
}

function statusOf(r: Result): string {
  return r.status.replace("STATUS_", "").toLowerCase();
}

export function asJson(r: Result): string {
  const { message, objective, iterations } = r;
  const finite = (key: string, value: unknown): unknown =>
    /^(objective|value|.*dual)$/.test(key) && typeof value === "string" ? null : value;
  return `${JSON.stringify({ status: statusOf(r), message, objective, iterations, variables: variables(r), rows: rows(r) }, finite, 2)}\n`;
}

export function asCsv(r: Result): string {
  const cell = (value: Real | undefined): string => (typeof value === "number" ? String(value) : "");
  const list = (kind: string, items: Item[]): string[] =>
    items.map((item, i) =>
      [
        kind,
        i,
        textCell(item.name ?? ""),
        ...[item.value, item.dual, item.lower_dual, item.upper_dual].map(cell),
      ].join(),
    );
  const head = [
    "kind,index,name,value,dual,lower_dual,upper_dual",
    `objective,,${statusOf(r)},${cell(r.objective)},,,`,
  ];
  return `${head.concat(list("variable", variables(r)), list("row", rows(r))).join("\n")}\n`;
}

/** Puts an apostrophe before a name that a spreadsheet would run as a formula. */
function textCell(name: string): string {
  const text = /^\s*[=+\-@]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
