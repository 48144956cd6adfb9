// Follows `labcal run` in the grid of all points: its readings, its progress, and the cell that it waits for.
import { outbox } from "./outbox.js";

const LIVE_MS = 600;
const IDLE_MS = 4000;
const MOST_COLUMNS = 10;

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const latestIn = ({ cells }) => Math.max(0, ...cells.map((cell) => cell.id));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class Banner {
  constructor(grid) {
    document.head.append(
      element("link", { rel: "stylesheet", href: new URL("follow.css", import.meta.url) }),
    );
    this.title = element("strong");
    this.bar = element("progress", { ariaLabel: "Points of the run" });
    this.count = element("span");
    this.message = element("p", { role: "status" });
    this.reload = element("a", { textContent: "Reload to see all of the run's readings", hidden: true });
    this.root = element("div", { id: "run" });
    this.root.append(this.title, this.bar, this.count, this.message, this.reload);
    grid.prepend(this.root);
  }

  show(run) {
    const tone = run.is_silent ? "bad" : run.awaits_entry ? "warn" : "";
    this.root.className = `notice ${tone}`;
    this.title.textContent = run.title;
    Object.assign(this.bar, { max: run.total || 1, value: run.done });
    const timeLeft = run.time_left && `, about ${run.time_left} left`;
    this.count.textContent = `${run.done} of ${run.total} points${timeLeft}`;
    this.say([run.label, run.message].filter(Boolean).join(": "));
  }

  // A screen reader repeats a status whenever it is written.
  say(text) {
    if (this.message.textContent !== text) this.message.textContent = text;
  }
}

class Follower {
  #banner = null;
  #shownAt = ""; // the point and state that the page last moved to
  #hasTypedInForm = false;

  constructor(grid, points, show) {
    this.grid = grid;
    this.points = points;
    this.show = show;
    this.after = Math.max(0, ...[...points.values()].map(latestIn));
    document.addEventListener("input", ({ target }) => this.#hasTypedInForm ||= !target.matches(".cell"));
  }

  async follow() {
    for (let delay = LIVE_MS;;) {
      await pause(delay);
      if (document.hidden) continue;
      const answer = await this.#ask();
      if (answer) this.#take(answer);
      else this.#banner?.say("This page has lost the server. Look at the terminal.");
      delay = answer?.run?.is_live || answer?.rows.length ? LIVE_MS : IDLE_MS;
    }
  }

  async #ask() {
    // The header says that nobody is at work, so that an open page does not keep a sign-in alive.
    const options = {
      headers: { "X-Background": "1" },
      redirect: "manual",
      signal: AbortSignal.timeout(20000),
    };
    const response = await fetch(`${this.grid.dataset.follow}?after=${this.after}`, options).catch(() =>
      null
    );
    return response?.ok ? response.json().catch(() => null) : null;
  }

  #take({ run, rows, after }) {
    this.after = after;
    for (const row of rows) {
      const shown = this.points.get(row.url);
      // The answer to a save may have overtaken this one.
      if (!shown || latestIn(row) >= latestIn(shown)) this.show(row);
    }
    if (!run || !(run.is_live || run.is_silent || rows.length || this.#banner)) return;
    this.#banner ??= new Banner(this.grid);
    this.#banner.show(run);
    const point = run.point && this.grid.querySelector(`[data-save="${run.point}"]`);
    this.#mark(point, run);
    if (run.point) this.#makeRoom(point, Math.min(run.columns, MOST_COLUMNS));
  }

  #mark(point, run) {
    for (const row of this.grid.querySelectorAll("[data-save]")) {
      row.ariaCurrent = row === point ? "step" : null;
    }
    const at = `${run.point} ${run.awaits_entry}`;
    if (!point || at === this.#shownAt) return;
    this.#shownAt = at;
    const isTyping = [...outbox.entries.values()].some((entry) => !entry.ready);
    if (isTyping || document.activeElement.matches("form :is(input, select, textarea)")) return;
    point.scrollIntoView({ block: "nearest" });
    if (run.awaits_entry) [...point.querySelectorAll("input.cell")].find((input) => !input.value)?.focus();
  }

  // The page lacks the points that were added since it was opened, and cells for more readings than it shows.
  #makeRoom(point, columns) {
    const address = new URL(location);
    const cells = [...(point?.querySelectorAll("input.cell") ?? [])];
    const hasCells = cells.some((input) => Number(input.dataset.row) >= columns - 1);
    if (point && (hasCells || Number(address.searchParams.get("readings")) >= columns)) return;
    if (columns > 1) address.searchParams.set("readings", columns);
    address.hash = "";
    if (this.#hasTypedInForm || outbox.entries.size) {
      Object.assign(this.#banner.reload, { href: address, hidden: false });
    } else location.replace(address);
  }
}

// `points` holds what the grid shows of each point, and `show` takes a newer state of one.
export function followRun(grid, points, show) {
  new Follower(grid, points, show).follow();
}
