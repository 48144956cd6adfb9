// A grid of readings, for one test point or for all of them: keys, pasting, and the live results.
import { enter, finish, paint, remember, waitingAt } from "./cells.js";
import { outbox } from "./outbox.js";

const grid = document.getElementById("grid");
const status = document.getElementById("saved");
const inputsIn = (part) => [...part.querySelectorAll("input")];
const pointAt = (url) => document.querySelector(`[data-save="${url}"]`);

// A series has a template for further rows. The table of all points has none.
function grow(table, count) {
  const [body, template] = [table.tBodies[0], table.nextElementSibling?.content];
  while (template && body.rows.length < count) {
    const row = template.firstElementChild.cloneNode(true);
    row.cells[0].textContent = body.rows.length + 1;
    for (const input of inputsIn(row)) {
      input.dataset.row = body.rows.length;
      input.ariaLabel = `${input.dataset.label} ${body.rows.length + 1}`;
    }
    body.append(row);
  }
}

function offset(input, down, right) {
  const [table, row] = [input.closest("table"), input.closest("tr")];
  grow(table, row.sectionRowIndex + down + 1);
  const target = table.tBodies[0].rows[row.sectionRowIndex + down];
  return target && inputsIn(target)[inputsIn(row).indexOf(input) + right];
}

function show({ url, cells, outcome, glance, budget }) {
  const point = pointAt(url);
  if (!point) return;
  remember(url, cells);
  for (const table of point.querySelectorAll("table")) {
    const rows = [...cells, ...waitingAt(url)].filter((cell) => cell.field === table.dataset.field).map((cell) => cell.row);
    grow(table, Math.max(Number(table.dataset.rows), ...rows.map((row) => row + 2)));
  }
  inputsIn(point).forEach(paint);
  const parts = [
    [point.querySelector(".outcome"), outcome],
    [document.getElementById("glance"), glance],
    [document.getElementById("budget"), budget],
  ];
  for (const [holder, html] of parts) if (holder && html !== undefined) holder.innerHTML = html;
}

function showStatus() {
  const { trouble, entries } = outbox;
  status.className = `badge ${!entries.size ? "good" : trouble ? "bad" : "warn"}`;
  status.textContent = entries.size ? `${entries.size} not saved${trouble ? `: ${trouble}, kept in this browser ` : ""}` : "All saved";
  if (trouble !== "signed out") return;
  status.append(Object.assign(document.createElement("a"), { href: grid.dataset.signIn, target: "_blank", textContent: "Sign in" }));
}

function nextOf(input, key) {
  const down = key === "ArrowUp" ? -1 : 1;
  if (!input.closest("table")) return inputsIn(grid)[inputsIn(grid).indexOf(input) + down];
  if (key !== "Enter") return offset(input, down, 0);
  return offset(input, 0, 1) ?? offset(input, 1, -inputsIn(input.closest("tr")).indexOf(input));
}

grid.addEventListener("input", ({ target }) => {
  enter(target, false);
  if (target.closest("table")) offset(target, 1, 0); // so that an instrument that sends Tab finds a next row
});
grid.addEventListener("focusout", ({ target }) => target.matches("input") && finish(target));
grid.addEventListener("keydown", (event) => {
  const input = event.target;
  if (!input.matches("input")) return;
  if (event.altKey && event.code === "KeyX") input.nextElementSibling.querySelector("a")?.click();
  else if (["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) {
    finish(input);
    const next = nextOf(input, event.key);
    // After the last cell the focus leaves the grid, or a further reading would be typed onto this one.
    if (!next && event.key === "Enter") status.focus();
    next?.focus();
    next?.select();
  } else return;
  event.preventDefault();
});
grid.addEventListener("paste", (event) => {
  const rows = event.clipboardData.getData("text").trimEnd().split(/\r\n|\n|\r/).map((line) => line.split("\t"));
  if (!event.target.closest("table") || rows.flat().length < 2) return;
  event.preventDefault();
  const cells = rows.flatMap((texts, down) => texts.map((text, right) => [offset(event.target, down, right), text]));
  if (cells.some(([input]) => !input)) alert("The pasted block is larger than this table. Nothing was pasted.");
  else for (const [input, value] of cells) if (value.trim()) enter(Object.assign(input, { value }), true);
});

outbox.addEventListener("answer", ({ detail }) => show(detail));
outbox.addEventListener("change", showStatus);
// What was being typed when the page was last left is an entry, and so is what was typed before this script came.
for (const entry of outbox.entries.values()) if (pointAt(entry.url)) entry.ready = true;
for (const input of inputsIn(grid)) if (input.value) enter(input, input !== document.activeElement);
JSON.parse(document.getElementById("state").textContent).forEach(show);
outbox.send();
if (document.activeElement === document.body) inputsIn(grid).find((input) => !input.value)?.focus({ preventScroll: true });
