// What each cell of a grid shows: its text, whether it is saved, and how it was understood.
import { outbox, sameCell } from "./outbox.js";

const saved = new Map(); // each point's cells, by the address that saves them
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const pointOf = (input) => input.closest("[data-save]").dataset;
const cellOf = ({ dataset: { field, part, row } }) => ({ field, part, row: Number(row) });

export const remember = (url, cells) => saved.set(url, cells);
export const waitingAt = (url) => [...outbox.entries.values()].filter((entry) => entry.url === url);
const waitingIn = (input) => waitingAt(pointOf(input).save).find((entry) => sameCell(entry, cellOf(input)));

// An entry is ready once the cell is left. Until then it is only kept in the browser.
export function enter(input, ready) {
  const { save: url, page, label } = pointOf(input);
  const { calibration } = input.closest("#grid").dataset;
  const fresh = {
    ...cellOf(input),
    url,
    page,
    label,
    calibration,
    replaces: Number(input.dataset.seen) || null,
  };
  outbox.put({ ...(waitingIn(input) ?? fresh), text: input.value, ready, refused: "" });
  paint(input);
}

export function finish(input) {
  if (waitingIn(input)?.ready === false) enter(input, true);
}

export function paint(input) {
  const cell = saved.get(pointOf(input).save)?.find((stored) => sameCell(stored, cellOf(input)));
  const waiting = waitingIn(input);
  const note = input.nextElementSibling;
  const text = waiting?.text ?? cell?.text ?? "";
  if (input.value !== text) input.value = text;
  input.dataset.seen = cell?.id ?? "";
  input.classList.toggle("unsaved", Boolean(waiting));
  input.classList.toggle("excluded", Boolean(cell?.excluded));
  const error = waiting ? waiting.refused : cell?.error;
  input.ariaInvalid = String(Boolean(error));
  note.classList.toggle("error", Boolean(error));
  note.classList.toggle("doubtful", Boolean(!waiting && cell?.flags.length));
  if (waiting?.refused) {
    const choice = (textContent, onclick) => element("button", { className: "link", textContent, onclick });
    const mine = () => outbox.put({ ...waiting, replaces: cell?.id ?? null, refused: "" });
    const theirs = () => {
      outbox.drop(waiting);
      paint(input);
    };
    note.replaceChildren(
      waiting.refused,
      " ",
      choice("Save mine", mine),
      " ",
      choice("Discard mine", theirs),
    );
  } else if (waiting || !cell?.text) note.replaceChildren(waiting ? "not saved yet" : "");
  else {
    const words = [error || cell.understood, ...cell.was.map((old) => `was ${old}`), ...cell.flags];
    // Tab goes from reading to reading, so the keyboard reaches this link by Alt+X.
    const href = input.closest("#grid").dataset.exclude.replace("/0/", `/${cell.id}/`);
    const link = element("a", { href, tabIndex: -1, textContent: cell.excluded ? "excluded" : "exclude" });
    note.replaceChildren(words.join(" · "), " ", input.closest("table") ? link : "");
  }
}
