// Opens what protocheck writes in a real browser. With SCREENSHOTS=DIR, saves a picture of each page.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { Browser } from "./chromium.mjs";

const scratch = mkdtempSync(join(tmpdir(), "protocheck-browser-"));
const browser = new Browser(join(scratch, "profile"));

/** @param {number} status @param {string[]} words */
function protocheck(status, ...words) {
  const run = spawnSync(process.env.PROTOCHECK ?? "build/protocheck", words, { encoding: "utf8" });
  assert.equal(run.status, status, run.stderr);
  return run.stdout;
}

/** Opens the page of a trace, and returns its steps.
 * @param {string} name @param {number} status @param {string[]} words
 * @returns {Promise<{action: string, cell?: string, line?: number}[]>} */
async function openTrace(name, status, ...words) {
  const path = join(scratch, name);
  protocheck(status, ...words, "--trace", `${path}.json`);
  for (const form of ["html", "svg"]) protocheck(0, "replay", `${path}.json`, "--trace", `${path}.${form}`);
  await browser.open(`${path}.html`);
  return JSON.parse(readFileSync(`${path}.json`, "utf8")).steps;
}

/** @param {string} name */
async function screenshot(name) {
  if (!process.env.SCREENSHOTS) return;
  const { data } = await browser.send("Page.captureScreenshot");
  writeFileSync(join(process.env.SCREENSHOTS, `${name}.png`), Buffer.from(data, "base64"));
}

/** @param {string} selector @param {string} part */
async function assertShows(selector, part) {
  const text = (await browser.texts(selector)).join("\n");
  assert.ok(text.includes(part), `${selector} shows "${text}", without "${part}"`);
}

afterEach(() => assert.deepEqual(browser.problems, []));
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true, maxRetries: 5 });
});

test("keys step through a deadlock, with the cell and its source", async () => {
  const steps = await openTrace("deadlock", 1, "lrcc-stalled-writeback", "--property", "deadlock");
  await assertShows("h1", "Violation of deadlock");
  await assertShows("header .cause", "(AWAITING(O, Data), WriteBack) at lrcc-stalled-writeback.c");
  await assertShows("#conclusion ol", "l2 stalls WriteBack");
  await assertShows("#legend", "never taken");
  assert.deepEqual(await browser.texts("#names .name"), ["thread", "l1[0]", "l2", "l1[1]", "thread"]);
  await browser.press("ArrowLeft");
  await assertShows(".panel h2", "The initial state");
  assert.deepEqual(await browser.texts("td.new"), []);
  for (const [index, step] of steps.entries()) {
    await browser.press("ArrowRight");
    assert.deepEqual(await browser.texts(".row.current .number"), [String(index + 1)]);
    assert.equal((await browser.texts(".panel")).length, 1);
    await assertShows(".panel h2", step.action);
    await assertShows(".panel .place", step.cell ?? "");
    assert.equal((await browser.texts(`.source .current[data-line="${step.line}"]`)).length, 1);
    if (index > 0) continue;
    assert.deepEqual(await browser.texts("td.new span"), ["no", "awaits Data"]);
    assert.equal((await browser.texts("#messages li")).length, 1);
    await assertShows("#messages", "just sent: ");
  }
  await browser.press("ArrowDown");
  await assertShows("#position", `Step ${steps.length} of ${steps.length}`);
  await assertShows(".panel .failure", "no step can advance it");
  await assertShows("#messages .stalled", "stalled");
  await screenshot("deadlock");
  await browser.press("Home");
  assert.deepEqual(await browser.texts("td.new, #messages li"), []);
  await browser.click("#next");
  await assertShows("#position", "Step 1 of");
  await browser.click('.row[data-step="3"] .note');
  await browser.press("k");
  await assertShows("#position", "Step 2 of");
});

test("a scripted run has a page with no failure", async () => {
  const path = join(scratch, "run.html");
  protocheck(0, "run", "lrcc", "table-10.17", "--trace", path);
  await browser.open(path);
  await assertShows("h1", "Table 10.17");
  await browser.press("End");
  await assertShows(".panel", "reads data1=NEW");
  assert.deepEqual(await browser.texts(".failure"), []);
  await screenshot("run");
});

test("a livelock marks its cycle", async () => {
  await openTrace("livelock", 1, "lsc-gpu-counter", "--property", "livelock", "--cpus", "0", "--waves", "2");
  await browser.press("End");
  await assertShows(".panel .failure", "part of the cycle");
  assert.equal((await browser.texts(".row.cycle.current")).length, 1);
  await screenshot("livelock");
});

test("a long litmus trace keeps the step and the lifelines' names in view", async () => {
  const steps = await openTrace("long", 0, "litmus", "lrcc", "tests/browser/long.litmus", "--witness", "--disturbances", "0");
  assert.ok(steps.length >= 40);
  await assertShows("h1", `<script>alert('x')</script>*/`);
  for (let step = 1; step <= steps.length; step++) {
    await browser.press("j");
    const inView = await browser.run(() => {
      const [names, row] = ["#names", ".row.current"].map((part) => document.querySelector(part)?.getBoundingClientRect());
      return names && row && names.top > 0 && row.top >= names.bottom - 1 && row.bottom <= innerHeight + 1;
    });
    assert.ok(inView, `step ${step} is out of view`);
    if (step === 30) await screenshot("long");
  }
  await browser.open(join(scratch, "long.svg"));
  await assertShows(".verdict", `<script>alert('x')</script>*/`);
});

test("markup in a path or a comment stays text", async () => {
  const folder = join(scratch, `<script>alert("1")<`, `script>'*`);
  const path = join(folder, `<img src=x onerror=alert(2)>{1}&amp;.c`);
  const comment = "</pre></script><script>alert(3)</script>";
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, `#include "rcc.c"\nCONTROLLER(l2) {\n\tREPLACE(I, GetV) { assert(false); } // ${comment}\n}\n`);
  await openTrace("markup", 1, path, "--property", "deadlock", "--caches", "1", "--addrs", "1");
  await browser.press("End");
  await assertShows(".subject", path);
  await assertShows(".source .current", comment);
  assert.equal(await browser.run(() => document.querySelectorAll("script, img").length), 1);
  assert.deepEqual(browser.problems, []);
  writeFileSync(join(scratch, "table.html"), protocheck(0, "table", path, "--format", "html"));
  for (const [page, selector] of [["markup.svg", "svg"], ["table.html", "h1"]]) {
    await browser.open(join(scratch, page));
    await assertShows(selector, path);
    assert.equal(await browser.run(() => document.querySelectorAll("script, img, parsererror").length), 0);
    assert.deepEqual(browser.problems, []);
  }
});
