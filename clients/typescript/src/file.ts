import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";

import type { File } from "./gen/saddle/v1/problem.js";
import type { Input } from "./input.js";

/**
 * Reads an .nl, MPS or QPS file, plain or gzipped, for a request's `file`.
 * An .nl file takes its names from the .col and .row files beside it, if there are any.
 */
export async function loadFile(path: string | URL): Promise<Input<File>> {
  const name = path instanceof URL ? fileURLToPath(path) : path;
  const file = { name: basename(name), content: await readFile(name) };
  const stub = name.replace(/\.nl(\.gz)?$/i, "");
  if (stub === name) return file;
  return { ...file, colFile: await companion(stub, ".col"), rowFile: await companion(stub, ".row") };
}

async function companion(stub: string, extension: string): Promise<Uint8Array | undefined> {
  for (const path of [stub + extension, stub + extension.toUpperCase()]) {
    try {
      return await readFile(path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    }
  }
  return undefined;
}
