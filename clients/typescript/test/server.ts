import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

import { Client } from "saddle-nlp";

export interface Server {
  address: string;
  /** A client with no token and no TLS. */
  client: Client;
  /** Waits until the metrics have this line. */
  reaches(line: RegExp): Promise<void>;
  kill(): Promise<void>;
}

/** Starts the real server on loopback. It ends with this process, if it is not killed before. */
export async function serve(...flags: string[]): Promise<Server> {
  const binary = process.env.SADDLE_BINARY;
  assert(binary, "run the tests with `npm test`, or set SADDLE_BINARY");
  const listen = ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"];
  const env = { ...process.env, SADDLE_SERVER_TOKENS: undefined, SADDLE_NATS_URL: undefined };
  const child = spawn(binary, ["serve", ...listen, "--until-stdin-closes", ...flags], { env });
  const [log, exited] = [text(child.stderr), once(child, "exit")];
  const said: Record<string, string | undefined> = {};
  for await (const line of createInterface(child.stdout)) {
    const [what = "", , where] = line.split(" ");
    said[what] = where;
    if (said.metrics) break;
  }
  const { listening: address, metrics } = said;
  if (!address || !metrics) throw new Error(`the server did not start: ${await log}`);
  const client = new Client(address);
  return {
    address,
    client,
    async reaches(line) {
      for (let tries = 0; !line.test(await (await fetch(metrics)).text()); tries++) {
        assert(tries < 1000, `the metrics never showed ${line.source}`);
        await sleep(20);
      }
    },
    async kill() {
      client.close();
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/** Makes a folder that goes when this process ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "saddle test "));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
