import type { ClientDuplexStream, ServiceError } from "@grpc/grpc-js";

import { fromGrpc, SaddleError } from "./errors.js";
import { type Codec, encode, encodeChunks, joinParts } from "./transfer.js";

/** What the generator writes for each method. */
export interface Method<Response> {
  name: string;
  requestType: Codec<unknown>;
  requestStream: boolean;
  responseType: Codec<Response>;
}

/** One open call, which sends and receives whole messages. Whoever opens it must close it. */
export class Call<Response extends object> {
  readonly #stream: ClientDuplexStream<Buffer, Response>;
  readonly #responses: AsyncIterator<Response, undefined>;
  readonly #method: Method<Response>;
  readonly #signals: readonly AbortSignal[];
  /** Fires, with the error as its reason, once the call has failed or been aborted. */
  readonly #failed = new AbortController();
  readonly #cleanups: (() => void)[] = [];

  constructor(
    stream: ClientDuplexStream<Buffer, Response>,
    method: Method<Response>,
    signals: readonly AbortSignal[],
    address: string,
  ) {
    this.#stream = stream;
    this.#responses = stream[Symbol.asyncIterator]() as AsyncIterator<Response, undefined>;
    this.#method = method;
    this.#signals = signals;
    stream.on("error", (error: ServiceError) => this.#failed.abort(fromGrpc(error, address)));
    for (const signal of signals) {
      this.whenAborted(signal, () => {
        this.#failed.abort(signal.reason);
        stream.cancel();
      });
    }
  }

  /** Queues a request. A failure to send it comes out of receive. */
  send(request: object): void {
    const { requestType, requestStream } = this.#method;
    // Writing without waiting keeps a request's chunks together, whatever else is sent meanwhile.
    for (const message of requestStream ? encodeChunks(requestType, request) : [encode(requestType, request)]) {
      this.#stream.write(message);
    }
  }

  /** Queues the last request. */
  sendLast(request: object): void {
    this.send(request);
    this.#stream.end();
  }

  /** Returns the next whole response, which the contract promises. */
  async receive(): Promise<Response> {
    const parts: Response[] = [];
    for (;;) {
      const response = await this.#next();
      if (!response)
        throw new SaddleError("INTERNAL", `the server ended ${this.#method.name} before its last response`);
      if (!("part" in response && response.part)) return joinParts(parts, response);
      parts.push(response.part as Response);
    }
  }

  /** Waits for the status that follows the last response, so that the server does not see a cancellation. */
  async finish(): Promise<void> {
    await this.#responses.next().catch(() => undefined); // the answer is in hand, whatever the status
  }

  /** Waits for the caller's code, but throws if the call fails first, and gives up once stop fires. */
  async waitFor<T>(work: Promise<T>, stop?: AbortSignal): Promise<T | undefined> {
    const removals: (() => void)[] = [];
    const interrupted = new Promise<undefined>((resolve) => {
      for (const signal of [this.#failed.signal, stop]) removals.push(listen(signal, () => resolve(undefined)));
    });
    try {
      const outcome = await Promise.race([work, interrupted]);
      this.#failed.signal.throwIfAborted();
      return outcome;
    } finally {
      for (const remove of removals) remove();
    }
  }

  /** Runs action once signal has fired, unless the call is closed first. */
  whenAborted(signal: AbortSignal | undefined, action: () => void): void {
    this.#cleanups.push(listen(signal, action));
  }

  /** Hangs up, which stops any work that is left. */
  close(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    this.#stream.cancel();
  }

  async #next(): Promise<Response | undefined> {
    const response = await this.#responses.next().then(
      ({ value }) => value,
      () => undefined, // #failed has the error
    );
    for (const signal of this.#signals) signal.throwIfAborted(); // even if responses are waiting
    if (!response) this.#failed.signal.throwIfAborted();
    return response;
  }
}

/** Runs action once signal has fired, and returns the way to call that off. */
function listen(signal: AbortSignal | undefined, action: () => void): () => void {
  if (signal?.aborted) action();
  else signal?.addEventListener("abort", action, { once: true });
  return () => signal?.removeEventListener("abort", action);
}
