// Entries wait in localStorage until the server has them, so that no reload or outage loses one.
const RETRY_MS = 2000;

export class Outbox {
  constructor({ prefix, url, onAnswer, onStatus }) {
    Object.assign(this, { prefix, url, onAnswer, onStatus, entries: new Map(), sending: false });
    for (const name of Object.keys(localStorage).filter((name) => name.startsWith(prefix))) {
      this.entries.set(name.slice(prefix.length), { ...JSON.parse(localStorage[name]), ready: true, refused: "" });
    }
  }

  put(key, entry) {
    this.entries.set(key, entry);
    localStorage[this.prefix + key] = JSON.stringify(entry);
    this.send();
  }

  drop(key) {
    this.entries.delete(key);
    localStorage.removeItem(this.prefix + key);
  }

  async post(entry) {
    // The cookie, not the page, has the token of the latest sign-in.
    const headers = { "X-CSRFToken": document.cookie.match(/csrftoken=([^;]+)/)?.[1] };
    const options = { method: "POST", headers, body: JSON.stringify(entry), redirect: "manual" };
    const response = await fetch(this.url, { ...options, signal: AbortSignal.timeout(20000) }).catch(() => null);
    if (response?.ok) return response.json().catch(() => ({ trouble: "offline" }));
    return { trouble: response?.type === "opaqueredirect" || response?.status === 403 ? "signed out" : "offline" };
  }

  async send() {
    if (this.sending) return;
    this.sending = true;
    this.onStatus();
    for (let next; (next = [...this.entries].find(([, entry]) => entry.ready && !entry.refused)); ) {
      const [key, entry] = next;
      const answer = await this.post(entry);
      if (answer.trouble) {
        this.onStatus(answer.trouble);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        continue;
      }
      const latest = this.entries.get(key);
      if (answer.refused) Object.assign(latest, { refused: answer.refused });
      else if (latest === entry) this.drop(key);
      else {
        // Typed over while it was on its way: the new text corrects what was just saved.
        const saved = answer.cells.find((c) => c.field === entry.field && c.part === entry.part && c.row === entry.row);
        this.put(key, { ...latest, replaces: saved?.id ?? null });
      }
      this.onAnswer(answer);
    }
    this.sending = false;
    this.onStatus();
  }
}
