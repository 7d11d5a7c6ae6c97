import { reason } from "./format.js";
import type { SolveRequest } from "./messages.js";

/** Makes a request of a model's file, with any .col and .row. The server reads all but a request in JSON. */
export async function fileRequest(files: readonly File[]): Promise<[name: string, SolveRequest]> {
  const [col, row] = [/\.col$/i, /\.row$/i].map((ending) => files.find((file) => ending.test(file.name)));
  const [model, ...more] = files.filter((file) => file !== col && file !== row);
  if (!model || more.length)
    throw new Error("choose one .nl, .mps, .qps or .json file, with any .col and .row of its names");
  if (!model.size) throw new Error(`${model.name}: the file is empty`);
  if (/\.json(\.gz)?$/i.test(model.name)) return [model.name, await readJson(model)];
  const [content, colFile, rowFile] = await Promise.all([model, col, row].map(async (file) => file && base64(file)));
  return [model.name, { file: { name: model.name, content, colFile, rowFile } }];
}

function base64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).replace(/^.*,/, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read; if it has changed, choose it again`));
    reader.readAsDataURL(file);
  });
}

async function readJson(file: File): Promise<SolveRequest> {
  try {
    const stream = /\.gz$/i.test(file.name)
      ? file.stream().pipeThrough(new DecompressionStream("gzip"))
      : file.stream();
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    // Python writes Infinity bare, where protobuf's JSON quotes it.
    const text = new TextDecoder(encoding)
      .decode(bytes)
      .replace(/"(?:[^"\\]|\\.)*"|(-?Infinity)/g, (all, bare) => (bare ? `"${all}"` : all));
    return { ...(JSON.parse(text) as SolveRequest) };
  } catch (error) {
    throw new Error(`${file.name}: ${reason(error)}`, { cause: error });
  }
}
