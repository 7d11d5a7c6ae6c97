import { type ClientDuplexStream, type Metadata, status, type StatusObject } from "@grpc/grpc-js";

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
  readonly #address: string;
  readonly #cleanups: (() => void)[] = [];
  #headers: Metadata | undefined;
  #status: StatusObject | undefined;
  /** Why this side hung up. It is boxed, as any value can be thrown. */
  #aborted: { reason: unknown } | undefined;

  constructor(stream: ClientDuplexStream<Buffer, Response>, method: Method<Response>, address: string) {
    this.#stream = stream;
    this.#responses = stream[Symbol.asyncIterator]() as AsyncIterator<Response, undefined>;
    this.#method = method;
    this.#address = address;
    stream.on("metadata", (headers: Metadata) => (this.#headers = headers));
    stream.on("status", (ending: StatusObject) => (this.#status = ending));
    stream.on("error", () => undefined); // the status says the same
  }

  /** Whether neither side has ended the call. */
  get isOpen(): boolean {
    return !this.#aborted && !this.#status;
  }

  /** Says whether the server has sent this response header. */
  hasHeader(name: string): boolean {
    return this.#headers?.get(name)[0] !== undefined;
  }

  /** Queues a request. A failure to send it comes out of receive. */
  send(request: object): void {
    if (!this.isOpen) return;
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
      if (this.#aborted) throw this.#aborted.reason; // even if responses are waiting
      if (!response) throw this.#failure();
      if (!("part" in response && response.part)) return joinParts(parts, response);
      parts.push(response.part as Response);
    }
  }

  /** Waits for the status that follows the last response, so that the server does not see a cancellation. */
  async finish(): Promise<void> {
    await this.#next();
    this.close();
  }

  /** Says that no request follows and waits for the status, after which receive throws reason. */
  async end(reason: unknown): Promise<void> {
    this.#stream.end();
    await this.#next();
    this.close(reason);
  }

  /** Runs action once signal has fired, unless the call is closed first. */
  whenAborted(signal: AbortSignal | undefined, action: () => void): void {
    if (signal?.aborted) action();
    else signal?.addEventListener("abort", action, { once: true });
    this.#cleanups.push(() => signal?.removeEventListener("abort", action));
  }

  /** Hangs up, which stops any work that is left, and makes receive throw reason. */
  close(reason?: unknown): void {
    this.#aborted ??= { reason };
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    this.#stream.cancel();
  }

  async #next(): Promise<Response | undefined> {
    const next = await this.#responses.next().catch(() => undefined); // #status has the error
    return next?.value;
  }

  #failure(): SaddleError {
    if (this.#status && this.#status.code !== status.OK) return fromGrpc(this.#status, this.#address);
    return new SaddleError("INTERNAL", `the server ended ${this.#method.name} before its last response`);
  }
}
