import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { promisify } from "node:util";

import { type Browser, chromium, type Page } from "playwright-core";

const binary = process.env.SADDLE_BINARY ?? assert.fail("set SADDLE_BINARY to a build of saddle");
const patienceMilliseconds = 120_000;
const folder = mkdtempSync(join(tmpdir(), "saddle page "));
process.once("exit", () => rmSync(folder, { recursive: true, force: true }));

/** Returns a path that goes when the tests end, and puts any text there. */
export function scratch(name: string, text?: string): string {
  if (text !== undefined) writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export function launch(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((place) => join(place, "chromium"));
  const executablePath =
    process.env.CHROMIUM ?? onPath.find(existsSync) ?? assert.fail("install chromium, or set CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface Site {
  page: Page;
  /** Runs saddle against the server, and returns what it prints, whatever its exit code. */
  saddle: (...args: string[]) => Promise<string>;
}

/** Starts the real server and opens its page. The test fails if that throws, breaks its own policy or calls anything else. */
export async function visit(t: TestContext, browser: Browser, ...flags: string[]): Promise<Site> {
  const listen = ["--listen=127.0.0.1:0", "--http-listen=127.0.0.1:0", "--until-stdin-closes", "--grace=0s"];
  const server = spawn(binary, ["serve", ...listen, "--log-level=error", ...flags], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const [said, exited] = [[] as string[], once(server, "exit")];
  for await (const line of createInterface(server.stdout)) if (said.push(line.split(" ")[2] ?? "") === 2) break;
  const [address = "", url = assert.fail("the server did not start")] = said;

  const page = await browser.newPage({ viewport: { width: 1440, height: 960 } });
  page.setDefaultTimeout(patienceMilliseconds);
  const faults: string[] = [];
  page.on("pageerror", (error) => {
    faults.push(String(error.stack));
    void page.close({ reason: error.stack }); // so that no wait runs to its limit
  });
  page.on("console", (message) => /Security Policy|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().includes(url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    server.stdin.end();
    await exited;
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  const saddle = async (...args: string[]): Promise<string> =>
    (await promisify(execFile)(binary, [...args, "--server", address]).catch((error: { stdout: string }) => error))
      .stdout;
  return { page, saddle };
}

/** Fills in fields of the form by their labels, and presses a button. */
export async function solve(page: Page, fields: Record<string, string> = {}, button = "Solve"): Promise<void> {
  await page.locator("#about-example:not(:empty)").waitFor({ state: "attached" });
  for (const [label, value] of Object.entries(fields)) {
    const field = page.locator("#problem").getByLabel(new RegExp(`^${label}`));
    if (await field.evaluate((element) => element instanceof HTMLSelectElement))
      await field.selectOption({ label: value });
    else await field.fill(value);
  }
  await page.getByRole("button", { name: button, exact: true }).click();
}

/** Waits for an element with some text. */
export function shows(page: Page, selector: string, hasText: string | RegExp): Promise<void> {
  return page.locator(selector, { hasText }).first().waitFor();
}
