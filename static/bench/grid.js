// A grid of readings, for one test point or for all of them: keys, pasting, and the live results.
import { enter, finish, paint, remember, waitingAt } from "./cells.js";
import { followRun } from "./follow.js";
import { outbox } from "./outbox.js";

const grid = document.getElementById("grid");
const status = document.getElementById("saved");
const cellsIn = (part) => [...part.querySelectorAll("input.cell")];
const pointAt = (url) => document.querySelector(`[data-save="${url}"]`);
const points = new Map(); // what the server last said of each point, by the address that saves it

// A series has a template for further rows. The table of all points has none.
function grow(table, count) {
  const template = table.nextElementSibling?.content;
  const body = table.tBodies[0];
  while (template && body.rows.length < count) {
    const row = template.firstElementChild.cloneNode(true);
    row.cells[0].textContent = body.rows.length + 1;
    for (const input of cellsIn(row)) {
      input.dataset.row = body.rows.length;
      input.ariaLabel = `${input.dataset.label} ${body.rows.length + 1}`;
    }
    body.append(row);
  }
}

// The rows that take entries. Those of all points run on from one table into the next.
function rowsAround(input) {
  const table = input.closest("table");
  const rows = (table.matches(".sheet") ? grid : table).querySelectorAll("tr");
  return [...rows].filter((row) => row.querySelector("input.cell"));
}

function offset(input, down, right) {
  const row = input.closest("tr");
  const place = rowsAround(input).indexOf(row) + down;
  grow(input.closest("table"), place + 1);
  const target = rowsAround(input)[place];
  return target && cellsIn(target)[cellsIn(row).indexOf(input) + right];
}

function showOutcome(point, outcome) {
  const cells = point.querySelectorAll("td.outcome");
  if (!cells.length) return;
  cells[0].insertAdjacentHTML("beforebegin", outcome);
  for (const cell of cells) cell.remove();
}

function showProgress() {
  const progress = document.getElementById("progress");
  const done = [...points.values()].filter((point) => point.is_complete).length;
  if (progress) progress.textContent = `${done} of ${points.size} points done`;
  const open = new Set([...points.values()].flatMap((point) => point.objections));
  const list = document.getElementById("objections");
  for (const item of list?.querySelectorAll("[data-key]") ?? []) item.hidden = !open.has(item.dataset.key);
  if (list) list.hidden = !list.querySelector("li:not([hidden])");
}

function show(state) {
  const { url, cells, outcome, glance, budget } = state;
  const point = pointAt(url);
  if (!point) return;
  remember(url, cells);
  for (const table of point.querySelectorAll("table")) {
    const own = [...cells, ...waitingAt(url)].filter((cell) => cell.field === table.dataset.field);
    grow(table, Math.max(Number(table.dataset.rows), ...own.map((cell) => cell.row + 2)));
  }
  cellsIn(point).forEach(paint);
  if (outcome === undefined) return; // the point no longer exists
  points.set(url, state);
  showOutcome(point, outcome);
  for (const [id, html] of Object.entries({ glance, budget })) {
    if (html !== undefined) document.getElementById(id).innerHTML = html;
  }
}

function showStatus() {
  const { trouble, entries } = outbox;
  const unsavedTone = trouble ? "bad" : "warn";
  status.className = `badge ${entries.size ? unsavedTone : "good"}`;
  const cause = trouble ? `: ${trouble}, kept in this browser ` : "";
  status.textContent = entries.size ? `${entries.size} not saved${cause}` : "All saved";
  if (trouble !== "signed out") return;
  const link = { href: grid.dataset.signIn, target: "_blank", textContent: "Sign in" };
  status.append(Object.assign(document.createElement("a"), link));
}

function nextOf(input, key) {
  const down = key === "ArrowUp" ? -1 : 1;
  if (!input.closest("table")) return cellsIn(grid)[cellsIn(grid).indexOf(input) + down];
  const firstInRow = () => offset(input, down, -cellsIn(input.closest("tr")).indexOf(input));
  return offset(input, key === "Enter" ? 0 : down, key === "Enter" ? 1 : 0) ?? firstInRow();
}

function moveOn(input, key) {
  finish(input);
  const next = nextOf(input, key);
  // After the last cell the focus leaves the grid, or a further reading would be typed onto this one.
  if (!next && key === "Enter") status.focus();
  next?.focus();
  next?.select();
}

grid.addEventListener("input", ({ target }) => {
  if (!target.matches(".cell")) return;
  enter(target, false);
  if (target.closest("table")) offset(target, 1, 0); // so that an instrument that sends Tab finds a next row
});
grid.addEventListener("focusout", ({ target }) => target.matches(".cell") && finish(target));
grid.addEventListener("keydown", (event) => {
  const input = event.target;
  if (!input.matches(".cell")) return;
  if (event.altKey && event.code === "KeyX") input.nextElementSibling.querySelector("a")?.click();
  else if (["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) moveOn(input, event.key);
  else return;
  event.preventDefault();
});
grid.addEventListener("click", ({ target }) => {
  if (!target.dataset.answer) return;
  const [input] = cellsIn(target.closest(".answers").parentElement);
  enter(Object.assign(input, { value: target.dataset.answer }), true);
  moveOn(input, "Enter");
});
grid.addEventListener("paste", (event) => {
  const lines = event.clipboardData.getData("text").trimEnd().split(/\r\n|\n|\r/);
  const rows = lines.map((line) => line.split("\t"));
  if (!event.target.matches("table .cell") || rows.flat().length < 2) return;
  event.preventDefault();
  const cells = rows.flatMap((texts, down) =>
    texts.map((text, right) => [offset(event.target, down, right), text])
  );
  if (cells.some(([input]) => !input)) {
    alert("The pasted block is larger than this table. Nothing was pasted.");
    return;
  }
  for (const [input, value] of cells) if (value.trim()) enter(Object.assign(input, { value }), true);
});

// A form that is sent straight after the last reading waits for that reading.
document.addEventListener("submit", (event) => {
  const isOnItsWay = () =>
    !outbox.trouble && [...outbox.entries.values()].some((entry) => entry.ready && !entry.refused);
  if (!isOnItsWay()) return;
  event.preventDefault();
  event.stopPropagation();
  const sendWhenSaved = () => {
    if (isOnItsWay()) return;
    outbox.removeEventListener("change", sendWhenSaved);
    event.target.requestSubmit(event.submitter);
  };
  outbox.addEventListener("change", sendWhenSaved);
}, { capture: true });

outbox.addEventListener("answer", ({ detail }) => {
  show(detail);
  showProgress();
});
outbox.addEventListener("change", showStatus);
// What was being typed when the page was last left is an entry, and so is what was typed before this script came.
for (const entry of outbox.entries.values()) if (pointAt(entry.url)) entry.ready = true;
for (const input of cellsIn(grid)) if (input.value) enter(input, input !== document.activeElement);
JSON.parse(document.getElementById("state").textContent).forEach(show);
showProgress();
outbox.send();
if (document.activeElement === document.body && "takesFocus" in grid.dataset) {
  // The messages at the top stay in sight, unless the address asks for the first empty cell.
  const preventScroll = location.hash !== "#first-empty";
  const isInTheSheet = (input) => input.closest(".sheet");
  const hasItsResult = (input) => points.get(input.closest("[data-save]").dataset.save)?.is_complete;
  const isAwaited = (input) => !input.value && !(isInTheSheet(input) && hasItsResult(input));
  cellsIn(grid).find(isAwaited)?.focus({ preventScroll });
}
if (grid.dataset.follow) {
  followRun(grid, points, (state) => {
    show(state);
    showProgress();
  });
}
