// Takes the README's picture: node build/screenshot.js, after `npm test`.
import { test } from "node:test";

import { launch, shows, solve, visit } from "./fixture.js";

await test("the picture", async (t) => {
  const browser = await launch();
  const { page } = await visit(t, browser);
  t.after(() => browser.close());
  await page.setViewportSize({ width: 1440, height: 985 });
  await solve(page, { Problem: "P5", Grid: "80" });
  await shows(page, "#state", "optimal");
  for (const memory of ["0", "4"]) {
    await solve(page, { Problem: "P2", Grid: "100", "Inner solver": "hestenes", Mode: "paper", "Memory N": memory });
    await shows(page, "#readout", `N = ${memory}`);
    await page.locator("#stop").waitFor({ state: "hidden" });
  }
  await page.locator("#solves .state[data-word=running]").waitFor({ state: "detached" });
  await page.getByLabel("Iteration").fill("12");
  await page.locator("#cursor").blur();
  await page.screenshot({ path: "../../../docs/page.png" });
});
