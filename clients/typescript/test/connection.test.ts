import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { Client, type ClientSettings } from "saddle-nlp";

import { assertClose, hs71 } from "./models.js";
import { scratch, serve } from "./server.js";

const folder = scratch();

/** Makes a self-signed certificate, which is then its own authority. */
function identity(name: string) {
  const [certFile, keyFile] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", keyFile];
  const subject = ["-subj", `/CN=${name}`, "-addext", `subjectAltName=DNS:${name},IP:127.0.0.1`];
  execFileSync("openssl", ["req", "-x509", ...key, ...subject, "-out", certFile], { stdio: "pipe" });
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile, "utf8") };
}

const [host, user] = [identity("solver.test"), identity("user.test")];
const tlsFlags = ["--tls-cert", host.certFile, "--tls-key", host.keyFile];

async function solves(settings: ClientSettings): Promise<void> {
  const client = new Client(settings);
  try {
    assertClose((await client.solve({ formulas: hs71.formulas })).x, hs71.x);
  } finally {
    client.close();
  }
}

test("a token is sent, and a wrong one is refused", async (t) => {
  writeFileSync(join(folder, "tokens"), "a-token-for-this-test\n");
  const server = await serve("--token-file", join(folder, "tokens"));
  t.after(() => server.kill());
  const { address } = server;
  await solves({ address, token: "a-token-for-this-test\n" });
  await assert.rejects(solves({ address, token: "another" }), { code: "UNAUTHENTICATED" });
  await assert.rejects(solves({ address }), { code: "UNAUTHENTICATED" });
});

test("TLS trusts the given authority, under the given name", async (t) => {
  const server = await serve(...tlsFlags);
  t.after(() => server.kill());
  const { address } = server;
  await solves({ address, tls: { ca: host.cert } });
  await solves({ address, tls: { ca: host.cert, serverName: "solver.test" } });
  for (const tls of [false, true, { ca: user.cert }, { ca: host.cert, serverName: "other.test" }]) {
    await assert.rejects(solves({ address, tls }), { code: "UNAVAILABLE", message: /TLS/ });
  }
});

test("mutual TLS needs the client's certificate", async (t) => {
  const server = await serve(...tlsFlags, "--tls-client-ca", user.certFile);
  t.after(() => server.kill());
  const { address } = server;
  await solves({ address, tls: { ca: host.cert, cert: user.cert, key: user.key } });
  await assert.rejects(solves({ address, tls: { ca: host.cert } }), { code: "UNAVAILABLE" });
});

test("a server that dies during a callback is an error that names it", async () => {
  const server = await serve();
  const objective = () => new Promise<number>(() => void server.kill());
  const solve = new Client(server.address).solve({ callbacks: { variables: { count: 1 }, objective } });
  await assert.rejects(solve, { code: "UNAVAILABLE", message: new RegExp(server.address) });
});

test("bad settings are refused before any connection, and no token is quoted", () => {
  const faults: [settings: unknown, field: string][] = [
    ["http://127.0.0.1:0", "address"],
    ["", "address"],
    [{ adress: "127.0.0.1:0" }, "settings.adress"],
    [{ token: "secret\nwords" }, "token"],
    [{ tls: { ca: host.certFile } }, "tls.ca"],
    [{ tls: { cert: user.cert } }, "tls.key"],
    [{ tls: { cert: user.cert, key: host.key } }, "tls"],
  ];
  for (const [settings, field] of faults) {
    assert.throws(() => new Client(settings as ClientSettings), { field, message: /^(?!.*secret)/s });
  }
});
