// Runs the compiled tests against $SADDLE_BINARY, or else against a binary built from this checkout.
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { resolve } from "node:path";

/** @returns {string} */
function buildBinary() {
  const binary = resolve("build", process.platform === "win32" ? "saddle.exe" : "saddle");
  execFileSync("go", ["build", "-o", binary, "./cmd/saddle"], { cwd: "../..", stdio: "inherit" });
  return binary;
}

const given = process.env.SADDLE_BINARY;
const env = { ...process.env, SADDLE_BINARY: given ? resolve(process.env.INIT_CWD ?? ".", given) : buildBinary() };
const files = readdirSync("test").flatMap((name) =>
  name.endsWith(".test.ts") ? `build/test/${name.replace(/ts$/, "js")}` : [],
);
const args = ["--test", "--test-reporter=spec", "--test-timeout=300000", ...process.argv.slice(2), ...files];
process.exitCode = spawnSync(process.execPath, args, { env, stdio: "inherit" }).status ?? 1;
