// Entries wait in localStorage until the server has them, so that no reload or outage loses one.
// Every page of a technician sends what is waiting, whichever page it was typed on.
const RETRY_MS = 2000;
const OPENED_AT = Date.now();
const PREFIX = `unsaved:${document.body.dataset.user}:`;

export const sameCell = (a, b) => a.field === b.field && a.part === b.part && a.row === b.row;

async function post({ url, field, part, row, text, replaces }) {
  // The cookie, not the page, has the token of the latest sign-in.
  const headers = { "X-CSRFToken": document.cookie.match(/csrftoken=([^;]+)/)?.[1] };
  const body = JSON.stringify({
    field,
    part,
    row,
    text,
    replaces,
    user: document.body.dataset.user,
    opened_at: OPENED_AT,
  });
  const options = { method: "POST", headers, body, redirect: "manual", signal: AbortSignal.timeout(20000) };
  const response = await fetch(url, options).catch(() => null);
  if (response?.ok) return response.json().catch(() => ({ trouble: "offline" }));
  if (response?.status === 404) return { refused: "This test point no longer exists.", cells: [] };
  return {
    trouble: response?.type === "opaqueredirect" || response?.status === 403 ? "signed out" : "offline",
  };
}

class Outbox extends EventTarget {
  // By the name under which each is stored. Two tabs never share a name, so neither overwrites the other.
  entries = new Map();
  trouble = "";
  #sending = false;

  constructor() {
    super();
    const names = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX));
    for (const name of names.sort()) {
      this.entries.set(name, { ...JSON.parse(localStorage[name]), name, refused: "" });
    }
  }

  put(entry) {
    entry.name ??= `${PREFIX}${entry.calibration}:${Date.now()}:${Math.random()}`;
    this.entries.set(entry.name, entry);
    try {
      localStorage[entry.name] = JSON.stringify(entry);
    } catch {
      // The storage is full. The entry is still sent, and leaving the page asks first.
    }
    queueMicrotask(() => this.send());
  }

  drop(entry) {
    this.entries.delete(entry.name);
    if (JSON.parse(localStorage[entry.name] ?? "{}").text === entry.text) localStorage.removeItem(entry.name);
    this.#tell("change");
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  async send() {
    this.#tell("change");
    if (this.#sending) return;
    this.#sending = true;
    for (let entry; (entry = [...this.entries.values()].find((one) => one.ready && !one.refused));) {
      const answer = await post(entry);
      this.trouble = answer.trouble ?? "";
      if (this.trouble) {
        this.#tell("change");
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        continue;
      }
      const latest = this.entries.get(entry.name);
      if (answer.refused) latest.refused = answer.refused;
      else if (latest === entry) this.drop(entry);
      // Typed over while it was on its way: the new text corrects what was just saved.
      else this.put({ ...latest, replaces: answer.cells.find((cell) => sameCell(cell, entry))?.id ?? null });
      this.#tell("answer", { ...answer, url: entry.url });
      this.#tell("change");
    }
    this.#sending = false;
  }
}

export const outbox = new Outbox();

addEventListener("beforeunload", (event) => {
  if (
    [...outbox.entries.values()].some(({ name, ready }) => !localStorage[name] && ready && outbox.trouble)
  ) event.preventDefault();
});
