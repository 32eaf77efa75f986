// Usage: node report-browser.mjs REPORT [NAME...]. Fails unless Chromium shows every section and name, with no request and no error.
// It speaks the DevTools protocol over a pipe, and so needs no package and no port.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const [report, ...names] = process.argv.slice(2);
const sections = ["summary", "data", "estimates", "fit", "moments", "model", "bootstrap", "identification", "counterfactuals", "reproduce"];
const profile = mkdtempSync(join(tmpdir(), "counteroffer-chromium-"));
const browser = spawn("chromium", [
  "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
  "--remote-debugging-pipe", `--user-data-dir=${profile}`, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
const exited = once(browser, "exit");

const waiting = new Map();
const [requests, errors] = [[], []];
let [unread, sent, sessionId] = ["", 0, undefined];
browser.stdio[4].setEncoding("utf8").on("data", (chunk) => {
  const messages = (unread + chunk).split("\0");
  unread = messages.pop();
  for (const { id, method, params, result, error } of messages.map((text) => JSON.parse(text))) {
    if (method === "Network.requestWillBeSent") requests.push(params.request.url);
    if (error || ["Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"].includes(method)) errors.push(error ?? params);
    waiting.get(id ?? method)?.(result);
  }
});

const next = (key) => new Promise((resolve) => waiting.set(key, resolve));
const send = (method, params = {}) => {
  browser.stdio[3].write(`${JSON.stringify({ id: ++sent, method, params, sessionId })}\0`);
  return next(sent);
};
const ask = async (expression) => (await send("Runtime.evaluate", { expression, returnByValue: true })).result.value;
const each = (selector, expression) => ask(`[...document.querySelectorAll("${selector}")].map(e => ${expression})`);

async function open(path) {
  const [url, loaded] = [pathToFileURL(path).href, next("Page.loadEventFired")];
  requests.length = 0;
  await send("Page.navigate", { url });
  await loaded;
  assert.deepEqual(await each("script, parsererror", "e.outerHTML"), [], path);
  assert.deepEqual(requests, [url], `${path} asks for more than itself`);
}

try {
  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  ({ sessionId } = await send("Target.attachToTarget", { targetId, flatten: true }));
  for (const domain of ["Page", "Network", "Log", "Runtime"]) await send(`${domain}.enable`);

  await open(report);
  assert.deepEqual(await each("section", "e.id"), sections);
  assert.deepEqual(await each("section:has(svg)", "e.id"), sections.slice(3, -1));
  const ids = await each("[id]", "e.id");
  assert.equal(new Set(ids).size, ids.length, "an id is used twice");
  const [cells, labels] = [await each("td", "e.textContent"), await each("svg text", "e.textContent")];
  for (const name of names) assert.ok(cells.includes(name) && labels.includes(name), `${name} is not in both a table and a chart`);

  await send("Emulation.setDeviceMetricsOverride", { width: 360, height: 800, deviceScaleFactor: 1, mobile: false });
  assert.ok(await ask("document.documentElement.scrollWidth <= innerWidth"), "the page is wider than a phone");

  const charts = readdirSync(dirname(report)).filter((file) => file.endsWith(".svg"));
  assert.deepEqual((await each("figure .file", "e.textContent")).sort(), charts.sort());
  for (const chart of charts) await open(join(dirname(report), chart));
  assert.deepEqual(errors, []);
} finally {
  sessionId = undefined;
  send("Browser.close");
  await exited;
  rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
}
