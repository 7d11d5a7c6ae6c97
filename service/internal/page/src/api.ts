// Calls the server that the page came from.

/** The server's answer to a call that failed. Any other error means that it was not reached. */
export class Refusal extends Error {
  readonly status: string;

  constructor(error: { status: string; message: string }) {
    super(error.message);
    this.status = error.status;
  }
}

export function isRefusal(error: unknown, ...statuses: string[]): boolean {
  return error instanceof Refusal && statuses.includes(error.status);
}

const tokenKey = "saddle-token";

export function token(): string | null {
  return sessionStorage.getItem(tokenKey);
}

export function keepToken(value: string): void {
  sessionStorage.setItem(tokenKey, value);
}

/** Makes a GET, or with a body a POST. */
export async function call(path: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const headers = { "Content-Type": "application/json", ...(token() && { Authorization: `Bearer ${token()}` }) };
  const request = { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body), signal };
  const response = await fetch(`v1/${path}`, request).catch(() => undefined);
  if (response?.ok) return response;
  if (response?.headers.get("Content-Type") === "application/json") parse(await response.text());
  throw new Error(response ? `a proxy answers with status ${response.status}` : "the server cannot be reached");
}

export async function ask<Answer>(path: string, body?: object): Promise<Answer> {
  return parse(await (await call(path, body)).text()) as Answer;
}

function parse(line: string): unknown {
  const message = JSON.parse(line) as { error?: Refusal };
  if (message.error) throw new Refusal(message.error);
  return message;
}

/** Hands each line of a stream to hear as it comes. */
export async function readLines<Line>(response: Response, hear: (line: Line) => void): Promise<void> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let partial = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const [first = "", ...rest] = piece.value.split("\n");
    partial += first;
    for (const next of rest) {
      hear(parse(partial) as Line);
      partial = next;
    }
  }
}
