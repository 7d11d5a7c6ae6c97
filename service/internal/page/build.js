// Makes dist from src. With --check, fails if what is there is stale.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

import { buildSync } from "esbuild";

const { outputFiles } = buildSync({
  entryPoints: { page: "src/main.ts", style: "src/style.css", index: "src/index.html", icon: "src/icon.svg" },
  loader: { ".html": "copy", ".svg": "copy" },
  banner: { js: `/* Includes uPlot.\n\n${readFileSync("node_modules/uplot/LICENSE", "utf8")}*/` },
  outdir: "dist",
  format: "esm",
  target: "es2022",
  bundle: true,
  minify: true,
  write: false,
});

mkdirSync("dist", { recursive: true });
for (const { path, contents } of outputFiles) {
  if (!process.argv.includes("--check")) {
    writeFileSync(path, contents);
  } else if (!readFileSync(path).equals(contents)) {
    console.error(`dist/${basename(path)} is stale; run \`npm run build\` in service/internal/page`);
    process.exitCode = 1;
  }
}
