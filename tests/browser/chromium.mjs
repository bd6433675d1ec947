// Drives a headless Chromium over its debugging pipe, so that the test needs no package or port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";

const flags = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--remote-debugging-pipe",
  "--window-size=1440,900",
  // Chromium refuses to run as root with its sandbox.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

export class Browser {
  /** Console messages, exceptions, dialogs and requests for anything but the page. @type {string[]} */
  problems = [];
  /** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
  #waiting = new Map();
  #lastId = 0;
  /** @type {string | undefined} */
  #session;
  #url = "";
  #loaded = () => {};
  #child;

  /** @param {string} profile An empty folder. */
  constructor(profile) {
    this.#child = spawn(process.env.CHROMIUM ?? "chromium", [...flags, `--user-data-dir=${profile}`], {
      stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
    });
    const replies = /** @type {import("node:stream").Readable} */ (this.#child.stdio[4]);
    let unread = "";
    replies.setEncoding("utf8").on("data", (chunk) => {
      const messages = (unread + chunk).split("\0");
      unread = messages.pop() ?? "";
      for (const message of messages) this.#receive(JSON.parse(message));
    });
    this.#child.on("close", () => {
      for (const { reject } of this.#waiting.values()) reject(new Error("Chromium has ended"));
    });
  }

  /** @param {any} message */
  #receive({ id, result, error, method, params }) {
    if (error) this.#waiting.get(id)?.reject(new Error(error.message));
    else this.#waiting.get(id)?.resolve(result);
    this.#waiting.delete(id);
    if (method === "Page.loadEventFired") this.#loaded();
    if (method === "Page.javascriptDialogOpening")
      void this.send("Page.handleJavaScriptDialog", { accept: false });
    const fetched = method === "Network.requestWillBeSent" ? params.request.url : this.#url;
    const noisy = /consoleAPICalled|exceptionThrown|entryAdded|DialogOpening/.test(method ?? "");
    if (noisy || (fetched !== this.#url && !fetched.startsWith("data:")))
      this.problems.push(`${method} ${JSON.stringify(params)}`);
  }

  /** @param {string} method @returns {Promise<any>} */
  send(method, params = {}) {
    const id = ++this.#lastId;
    const requests = /** @type {import("node:stream").Writable} */ (this.#child.stdio[3]);
    requests.write(`${JSON.stringify({ id, method, params, sessionId: this.#session })}\0`);
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  /** @param {string} path */
  async open(path) {
    if (!this.#session) {
      const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
      this.#session = (await this.send("Target.attachToTarget", { targetId, flatten: true })).sessionId;
      for (const domain of ["Page", "Runtime", "Log", "Network"]) await this.send(`${domain}.enable`);
    }
    this.problems = [];
    this.#url = pathToFileURL(path).href;
    const loaded = new Promise((resolve) => (this.#loaded = () => resolve(undefined)));
    await this.send("Page.navigate", { url: this.#url });
    await loaded;
  }

  /** Runs a function in the page. @template T @param {(text: string) => T} code @returns {Promise<T>} */
  async run(code, argument = "") {
    const expression = `(${code})(${JSON.stringify(argument)})`;
    const reply = await this.send("Runtime.evaluate", { expression, returnByValue: true });
    if (reply.exceptionDetails) throw new Error(reply.result.description);
    return reply.result.value;
  }

  /** The text of each element that matches and is shown. @param {string} selector */
  texts(selector) {
    return this.run(
      (wanted) =>
        [...document.querySelectorAll(wanted)]
          .filter((element) => element.checkVisibility())
          .map((element) => element.textContent?.trim() ?? ""),
      selector,
    );
  }

  /** @param {string} key */
  async press(key) {
    for (const type of ["keyDown", "keyUp"]) await this.send("Input.dispatchKeyEvent", { type, key });
  }

  /** @param {string} selector */
  async click(selector) {
    const { x, y } = await this.run((wanted) => {
      const box = document.querySelector(wanted)?.getBoundingClientRect() ?? new DOMRect();
      return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    }, selector);
    for (const type of ["mousePressed", "mouseReleased"])
      await this.send("Input.dispatchMouseEvent", { type, x, y, button: "left", clickCount: 1 });
  }

  async close() {
    const closed = once(this.#child, "close");
    this.#session = undefined;
    this.send("Browser.close").catch(() => {}); // It may end before it replies.
    await closed;
  }
}
