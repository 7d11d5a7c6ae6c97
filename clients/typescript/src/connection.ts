import { setMaxListeners } from "node:events";

import * as grpc from "@grpc/grpc-js";

import { Call, type Method } from "./call.js";
import { invalid, SaddleError } from "./errors.js";
import { checkKeys, checkMessage, mismatch } from "./input.js";

/** How to reach a server. */
export interface ClientSettings {
  /** Its host and port. Left out: "127.0.0.1:50051". */
  address?: string | undefined;
  /** A bearer token, sent with every call. Without tls, anyone on the network path can read it. */
  token?: string | undefined;
  /** Encrypts the connection. True: trust the authorities that Node.js trusts. */
  tls?: boolean | TlsSettings | undefined;
}

/** Certificates and keys, as PEM text. */
export interface TlsSettings {
  /** The authorities to trust. Left out: those that Node.js trusts. */
  ca?: string | Uint8Array | undefined;
  /** This client's certificate chain, for mutual TLS. */
  cert?: string | Uint8Array | undefined;
  /** This client's private key, for mutual TLS. */
  key?: string | Uint8Array | undefined;
  /** The name that the server's certificate must bear. Left out: the host of the address. */
  serverName?: string | undefined;
}

/** What every call takes. */
export interface CallSettings {
  /** Cancels the call, which then throws the signal's reason. AbortSignal.timeout makes a deadline. */
  signal?: AbortSignal | undefined;
}

/** The channel to one server, on which calls are opened. */
export class Connection {
  readonly #address: string;
  readonly #client: grpc.Client;
  readonly #metadata = new grpc.Metadata();
  readonly #closed = new AbortController();

  constructor(settings: ClientSettings) {
    checkKeys(settings, ["address", "token", "tls"], "settings");
    const { address = "127.0.0.1:50051", token, tls = false } = settings;
    if (typeof address !== "string" || !/^\S+$/.test(address) || /^(https?|grpcs?):\/\//i.test(address)) {
      throw mismatch("address", address, 'a host and a port, such as "127.0.0.1:50051"');
    }
    if (token) this.#metadata.set("authorization", bearer(token));
    this.#address = address;
    this.#client = new grpc.Client(address, credentials(tls), channelOptions(address, tls));
    setMaxListeners(0, this.#closed.signal); // every open call listens
  }

  /** Opens a call. On the wire, each kind of method is a two-way stream. */
  open<Response extends object>(service: string, method: Method<Response>, signal?: AbortSignal): Call<Response> {
    if (signal !== undefined && !(signal instanceof AbortSignal)) throw mismatch("signal", signal, "an AbortSignal");
    const signals = signal ? [signal, this.#closed.signal] : [this.#closed.signal];
    for (const each of signals) each.throwIfAborted();
    const stream = this.#client.makeBidiStreamRequest(
      `/${service}/${method.name}`,
      (request: Buffer) => request,
      (bytes) => method.responseType.decode(bytes),
      this.#metadata.clone(),
    );
    const call = new Call(stream, method, this.#address);
    for (const each of signals) call.whenAborted(each, () => call.close(each.reason));
    return call;
  }

  /** Makes a call that has one request and one response. */
  async ask<Response extends object>(
    service: string,
    method: Method<Response>,
    request: object,
    settings: CallSettings,
  ): Promise<Response> {
    checkKeys(settings, ["signal"], "settings");
    const call = this.open(service, method, settings.signal);
    try {
      call.sendLast(request);
      const response = await call.receive();
      await call.finish();
      return response;
    } finally {
      call.close();
    }
  }

  /** Yields the pages of a listing, fetching each as it is needed. */
  async *pages<Page extends { nextPageToken: string }>(
    service: string,
    method: Method<Page>,
    settings: CallSettings,
  ): AsyncGenerator<Page, void, undefined> {
    checkKeys(settings, ["signal", "states", "pageSize"], "settings");
    const { signal, ...which } = settings;
    checkMessage(`${method.name}Request`, which);
    let pageToken = "";
    do {
      const page = await this.ask(service, method, { ...which, pageToken }, { signal });
      yield page;
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  close(): void {
    this.#closed.abort(new SaddleError("CANCELLED", "the client is closed"));
    this.#client.close();
  }
}

/** Checks a token here, since gRPC's own complaint would quote it. */
function bearer(token: unknown): string {
  if (typeof token !== "string" || !/^[!-~]+$/.test(token.trim())) {
    throw invalid("token", "it must be one word of printable ASCII, as a string");
  }
  return `Bearer ${token.trim()}`;
}

function credentials(tls: boolean | TlsSettings): grpc.ChannelCredentials {
  if (tls === false) return grpc.credentials.createInsecure();
  if (tls === true) return grpc.credentials.createSsl();
  checkKeys(tls, ["ca", "cert", "key", "serverName"], "tls");
  const [ca, cert, key] = [pem(tls.ca, "tls.ca"), pem(tls.cert, "tls.cert"), pem(tls.key, "tls.key")];
  if (!cert !== !key)
    throw invalid(cert ? "tls.key" : "tls.cert", "a certificate and its key come together; give both");
  try {
    return grpc.credentials.createSsl(ca, key, cert);
  } catch (error) {
    throw invalid("tls", `the certificate and the key are not a usable pair: ${(error as Error).message}`);
  }
}

function pem(text: string | Uint8Array | undefined, field: string): Buffer | null {
  if (text === undefined) return null;
  const bytes = Buffer.from(text);
  if (!bytes.includes("-----BEGIN ")) throw invalid(field, "it is not PEM; give a file's contents, not its path");
  return bytes;
}

function channelOptions(address: string, tls: boolean | TlsSettings): grpc.ChannelOptions {
  const serverName = typeof tls === "object" ? tls.serverName : undefined;
  return {
    // A factorisation can be silent for minutes, so only pings tell a busy server from a lost one.
    "grpc.keepalive_time_ms": 60_000,
    "grpc.keepalive_timeout_ms": 30_000,
    "grpc.max_reconnect_backoff_ms": 5_000,
    "grpc.service_config_disable_resolution": 1,
    // As in Go, a proxy in the environment does not apply to this machine.
    "grpc.enable_http_proxy": /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(address) ? 0 : 1,
    "grpc.use_local_subchannel_pool": 1,
    // HTTP/2's own window of 64 KiB would cost a round trip for every 8,000 numbers.
    "grpc-node.flow_control_window": 4 * 2 ** 20,
    ...(serverName && { "grpc.ssl_target_name_override": serverName, "grpc.default_authority": serverName }),
  };
}
