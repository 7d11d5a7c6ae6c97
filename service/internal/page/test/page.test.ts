import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, describe, test } from "node:test";
import { gzipSync } from "node:zlib";

import type { Page } from "playwright-core";

import { launch, scratch, shows, solve, visit } from "./fixture.js";

const browser = await launch();
const hs71 = "../../../examples/hs71.json";
/** Steps this well centred barely reduce μ, so a solve runs to its limit. */
const creeping = ["mode=paper", "sigma_min=0.9998", "sigma_max=0.9999", "delta_max=0", "threads=1", "--quiet"];

interface Step {
  k: number;
  referenceIndex: number;
  alpha: number;
  eta: number;
  residualNorm: number;
}

function readout(page: Page, line = 0): Promise<string[]> {
  return page.locator("#readout tbody tr").nth(line).locator("td").allTextContents();
}

/** Counts, in each chart, the pixels that have a colour. */
function inked(page: Page, colour: number[]): Promise<number[]> {
  return page.locator("#charts canvas").evaluateAll(
    (canvases: HTMLCanvasElement[], colour) =>
      canvases.map((canvas) => {
        const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((_, i) => i % 4 === 0 && colour.every((part, j) => Math.abs(data[i + j]! - part) < 8))
          .length;
      }),
    colour,
  );
}

async function downloaded(page: Page, format: string): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText(`Download ${format}`).click()]);
  return readFileSync(await download.path(), "utf8");
}

await describe("the page", async () => {
  after(() => browser.close());

  await test("solves an example, and lays a second run over it", async (t) => {
    const { page } = await visit(t, browser);
    await solve(page, { Problem: "P1", Grid: "50", "Inner solver": "direct", "Memory N": "0" });
    await shows(page, "#figures", "0.54796"); // the paper's Table 3
    await solve(page, { "Inner solver": "hestenes", "Memory N": "4" });
    await shows(page, "#readout", "hestenes, N = 4");
    await shows(page, "#state", "optimal");
    assert.match((await readout(page))[0]!, /direct, N = 0/);
    for (const colour of [
      [0x2b, 0x86, 0xd9],
      [0xe0, 0x6c, 0x1f],
    ]) {
      assert.deepEqual(
        (await inked(page, colour)).map((pixels) => pixels > 0),
        Array(6).fill(true),
      );
    }
    await page.reload();
    await shows(page, "#readout", "direct, N = 0");
    await page.getByRole("checkbox").last().uncheck();
    assert.equal(await page.locator("#readout tbody tr").count(), 1);
  });

  await test("shows the command line's numbers, by keyboard alone", async (t) => {
    const { page, saddle } = await visit(t, browser);
    const lines = (await saddle("solve", "P2:20", "mode=paper", "memory=4", "--json")).trim().split("\n");
    const step = (JSON.parse(lines[4]!) as { iteration: Step }).iteration;
    const tabTo = async (selector: string): Promise<void> => {
      for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
        assert(presses < 30, `Tab never reaches ${selector}`);
        await page.keyboard.press("Tab");
      }
    };
    await shows(page, "#solves", "optimal");
    await tabTo("#solves button");
    await page.keyboard.press("Enter");
    await shows(page, "#state", "optimal");
    await tabTo("#cursor");
    for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
    const [, k, , , , norm, reference, alpha, eta, , rule] = await readout(page);
    assert.deepEqual(
      [k, norm, reference, alpha, eta].map(Number),
      [step.k, step.residualNorm, step.referenceIndex, step.alpha, step.eta].map((value) =>
        Number(value.toPrecision(3)),
      ),
    );
    assert.equal(rule, "nonmonotone");
    await tabTo("#save-csv");
  });

  await test("solves typed formulas and equations, and points at a slip", async (t) => {
    const { page } = await visit(t, browser);
    await page.getByRole("radio", { name: "Formulas" }).check();
    await solve(page, { Objective: "x + * 2" });
    await shows(page, "#refusal", "column 5");
    await solve(page, { Objective: "(x - 3)^2 + (y - 4)^2", "upper of variable 1": "1,5" });
    await shows(page, "#refusal", "the upper bound of x");
    await solve(page, { "upper of variable 1": "inf" });
    await shows(page, "#state", "optimal");
    const cells = await page.locator("#tables tbody tr").first().locator("td").allTextContents();
    assert(cells[0] === "x" && Math.abs(Number(cells[1]) - 0.6) < 1e-6, cells.join()); // (3, 4) drawn in to the unit circle
    await solve(page, { Goal: "Solve equations", "upper of variable 1": "", Equations: "x^2 = 2\ny = 3" });
    await shows(page, "#tables", "1.41421356");
    assert.equal(await page.locator("#readout tbody tr").count(), 1); // another problem is not laid over
    await solve(page, { "name of variable 2": "y[3]", Equations: "x = 1\ny[i] = 7 + i for i in 0..2" });
    await shows(page, "#tables", "y[2]9");
  });

  await test("names the worst rows, and keeps names as text", async (t) => {
    const { page } = await visit(t, browser);
    const [row, file] = ["<script>alert(1)</script>", "<img src=x onerror=alert(1)>.mps"];
    const model = `NAME T\nROWS\n N cost\n G ${row}\nCOLUMNS\n =<b>x cost 1 ${row} 1\nRHS\n R ${row} 5\nBOUNDS\n UP B =<b>x 1\nENDATA\n`;
    await shows(page, "#about-example", /./);
    await page.evaluate(
      ([model, file]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([model], file));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      },
      [model, file] as const,
    );
    await shows(page, "#state", "infeasible");
    await shows(page, "#solves", file);
    assert.equal(await page.locator("#title").textContent(), file);
    assert.deepEqual(await page.locator("table", { hasText: "Worst rows" }).locator("td").allTextContents(), [
      row,
      "4.00e+0",
    ]);
    assert.equal(await page.locator(":is(main, aside) :is(script, img), td b").count(), 0);
    assert.match(await downloaded(page, "CSV"), /^variable,0,'=<b>x,/m);
  });

  await test("downloads what the command line saves", async (t) => {
    const { page, saddle } = await visit(t, browser);
    await page.getByRole("radio", { name: "File" }).check();
    const buffer = gzipSync(Buffer.from(`\uFEFF${readFileSync(hs71, "utf8")}`, "utf16le"));
    await page.locator("input[type=file]").setInputFiles({ name: "hs71.json.gz", mimeType: "", buffer });
    await solve(page);
    await shows(page, "#figures", "17.01401"); // Hock and Schittkowski
    await page.getByLabel("Find a name").fill("SPH");
    assert.deepEqual(await page.locator("#tables td:first-child").allTextContents(), ["sphere"]);
    const id = page.url().split("/").at(-1)!;
    await saddle("solves", "watch", id, "--out", scratch("saved.json"));
    const saved = JSON.parse(readFileSync(scratch("saved.json"), "utf8")) as object;
    const ours = JSON.parse(await downloaded(page, "JSON")) as object;
    assert.deepEqual({ ...saved, ...ours }, saved);
    assert.match(await saddle("solve", hs71, "--warm-start", scratch("ours.json", JSON.stringify(ours))), /Solved/);
  });

  await test("follows another's solve live, says that the next waits, and stops the first", async (t) => {
    const { page, saddle } = await visit(t, browser, "--max-solves=1");
    const caller = saddle("solve", "P1:60", "max_iter=1000000", ...creeping);
    await page.locator("#solves button").click();
    await shows(page, "#readout td:nth-child(2)", /\d/);
    const k = Number((await readout(page))[1]);
    await page.waitForFunction((k) => Number(document.querySelector("#readout td:nth-child(2)")?.textContent) > k, k);
    await solve(page, { Grid: "10" });
    await shows(page, "#verdict", "--max-solves");
    await page.getByRole("button", { name: "P1:60" }).click();
    await page.getByRole("button", { name: "Stop at the best point" }).click();
    await shows(page, "#outcome-title", "Best point found");
    assert.match(await caller, /stopped on request/);
    await shows(page, "#solves li:first-child", "optimal");
  });

  await test("draws 3,000 iterations, and the latest of more than are kept", async (t) => {
    const { page, saddle } = await visit(t, browser);
    for (const iterations of [3000, 12000]) {
      await saddle("solve", "P1:3", `max_iter=${iterations}`, ...creeping);
      await page.getByRole("button", { name: `${iterations.toLocaleString("en")} iterations` }).click();
      const began = performance.now();
      await shows(page, "#figures", `${iterations.toLocaleString("en")} iterations`);
      t.diagnostic(`${iterations} iterations were fetched and drawn in ${Math.round(performance.now() - began)} ms`);
      assert.equal((await readout(page))[1], String(iterations - 1));
      assert((await inked(page, [0x2b, 0x86, 0xd9])).every((pixels) => pixels > 0));
    }
    await shows(page, "#notes", "no longer kept");
  });

  await test("asks for a token, and queues a job with it", async (t) => {
    const token = "alice-0123456789abcdef";
    const { page } = await visit(t, browser, "--token-file", scratch("tokens", token), "--data", scratch("jobs"));
    for (const [hint, guess] of [
      ["until this tab closes", "wrong"],
      ["not one of this server's", token],
    ] as const) {
      await shows(page, "#about-token", hint);
      await page.locator("#token").fill(guess);
      await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    }
    await solve(page, { Grid: "10" }, "Queue as a job");
    await shows(page, "#state", "optimal");
    await shows(page, "#jobs", "P1:10");
    assert(!page.url().includes(token));
  });

  await test("follows the system's theme until told otherwise", async (t) => {
    const { page } = await visit(t, browser);
    const isDark = (): Promise<boolean> =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    assert.equal(await isDark(), false);
    await page.emulateMedia({ colorScheme: "dark" });
    await shows(page, "#theme", "Light");
    assert.equal(await isDark(), true);
    await page.locator("#theme").click();
    await page.reload();
    assert.equal(await isDark(), false);
  });
});
