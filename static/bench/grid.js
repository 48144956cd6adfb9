// The grid of readings: keys, pasting, and each cell's state.
import { Outbox } from "./outbox.js";

const grid = document.getElementById("grid");
const status = document.getElementById("saved");
const keyOf = ({ field, part, row }) => `${field}/${part}/${row}`;
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
let saved = new Map();

function grow(table, count) {
  const body = table.tBodies[0];
  while (body.rows.length < count) {
    const row = table.nextElementSibling.content.firstElementChild.cloneNode(true);
    row.cells[0].textContent = body.rows.length + 1;
    for (const input of row.querySelectorAll("input")) {
      input.dataset.row = body.rows.length;
      input.ariaLabel = `${input.dataset.label} ${body.rows.length + 1}`;
    }
    body.append(row);
  }
}

function offset(input, down, right) {
  const table = input.closest("table");
  const row = Number(input.dataset.row) + down;
  grow(table, row + 1);
  return table.tBodies[0].rows[row]?.cells[input.parentElement.cellIndex + right]?.firstElementChild;
}

function enter(input, ready) {
  const key = keyOf(input.dataset);
  const { field, part, row } = input.dataset;
  const seen = outbox.entries.get(key) ?? { replaces: Number(input.dataset.seen) || null };
  outbox.put(key, { field, part, row: Number(row), text: input.value, replaces: seen.replaces, ready });
  paint(input);
}

function paint(input) {
  const key = keyOf(input.dataset);
  const [cell, waiting, note] = [saved.get(key), outbox.entries.get(key), input.nextElementSibling];
  const text = waiting?.text ?? cell?.text ?? "";
  if (input.value !== text) input.value = text;
  input.dataset.seen = cell?.id ?? "";
  input.classList.toggle("unsaved", Boolean(waiting));
  input.classList.toggle("excluded", Boolean(cell?.excluded));
  const error = waiting ? waiting.refused : cell?.error;
  input.ariaInvalid = String(Boolean(error));
  note.classList.toggle("error", Boolean(error));
  if (waiting?.refused) {
    const choice = (textContent, onclick) => element("button", { className: "link", textContent, onclick });
    const mine = () => outbox.put(key, { ...waiting, replaces: cell?.id ?? null, refused: "" });
    const theirs = () => (outbox.drop(key), paint(input), showStatus());
    note.replaceChildren(waiting.refused, " ", choice("Save mine", mine), " ", choice("Discard mine", theirs));
  } else if (waiting || !cell?.text) note.replaceChildren(waiting ? "not saved yet" : "");
  else {
    const words = [error || cell.understood, ...cell.was.map((old) => `was ${old}`), ...cell.flags];
    const link = element("a", { href: cell.exclude, tabIndex: -1, textContent: cell.excluded ? "excluded" : "exclude" });
    note.replaceChildren(words.join(" · "), " ", input.closest("table") ? link : "");
  }
}

function show({ cells, budget }) {
  saved = new Map(cells.map((cell) => [keyOf(cell), cell]));
  for (const table of grid.querySelectorAll("table")) {
    grow(table, Number(table.dataset.rows));
    const { field } = table.querySelector("input").dataset;
    const rows = [...cells, ...outbox.entries.values()].filter((cell) => cell.field === field).map((cell) => cell.row);
    grow(table, Math.max(0, ...rows) + 2);
  }
  grid.querySelectorAll("input").forEach(paint);
  document.getElementById("budget").innerHTML = budget;
}

function showStatus(trouble) {
  const count = outbox.entries.size;
  status.className = `badge ${!count ? "good" : trouble ? "bad" : "warn"}`;
  status.textContent = count ? `${count} not saved${trouble ? `: ${trouble}, kept in this browser ` : ""}` : "All saved";
  if (trouble === "signed out") status.append(element("a", { href: grid.dataset.signIn, target: "_blank", textContent: "Sign in" }));
}

function finish(input) {
  if (outbox.entries.get(keyOf(input.dataset))?.ready === false) enter(input, true);
}

const outbox = new Outbox({ prefix: grid.dataset.store, url: grid.dataset.save, onAnswer: show, onStatus: showStatus });

grid.addEventListener("input", ({ target }) => enter(target, false));
grid.addEventListener("focusout", ({ target }) => target.matches("input") && finish(target));
grid.addEventListener("keydown", (event) => {
  const input = event.target;
  const down = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!down || !input.matches("input")) return;
  event.preventDefault();
  finish(input);
  const all = [...grid.querySelectorAll("input")];
  let next = all[all.indexOf(input) + down];
  if (input.closest("table")) {
    const column = input.parentElement.cellIndex;
    next = event.key === "Enter" ? (offset(input, 0, 1) ?? offset(input, 1, 1 - column)) : offset(input, down, 0);
  }
  next?.focus();
  next?.select();
});
grid.addEventListener("paste", (event) => {
  const rows = event.clipboardData.getData("text").trimEnd().split(/\r\n|\n|\r/).map((line) => line.split("\t"));
  if (!event.target.closest("table") || rows.flat().length < 2) return;
  event.preventDefault();
  if (!offset(event.target, 0, Math.max(...rows.map((row) => row.length)) - 1)) {
    alert("The pasted block has more columns than this table. Nothing was pasted.");
    return;
  }
  rows.forEach((texts, down) =>
    texts.forEach((text, right) => enter(Object.assign(offset(event.target, down, right), { value: text }), true)),
  );
});

// What was typed before this script arrived is an entry too.
for (const input of grid.querySelectorAll("input")) if (input.value) enter(input, input !== document.activeElement);
show(JSON.parse(document.getElementById("state").textContent));
outbox.send();
if (document.activeElement === document.body) {
  [...grid.querySelectorAll("input")].find((input) => !input.value)?.focus({ preventScroll: true });
}
