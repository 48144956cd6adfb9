// The grid of labcal.instrument_types.grid.TableField. Its cells have no names: the form sends all rows as one value.
import { readBlock, rowsUnderHeadings } from "./clipboard.js";

const NARROWEST = 8; // characters
const WIDEST = 60;
const FIT_A_SCREEN = 8; // columns; a wider table starts without its empty ones
let lastId = 0;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function newRow(cells = {}) {
  return { cells: { ...cells }, errors: {} };
}

function isEmpty(row) {
  return !Object.values(row.cells).some(Boolean);
}

class Grid {
  constructor(root) {
    const { columns, errors, mostRows } = JSON.parse(root.dataset.tableGrid);
    this.root = root;
    this.columns = columns;
    this.mostRows = mostRows;
    this.id = `grid-${++lastId}`;
    this.field = root.querySelector("textarea");
    this.table = root.querySelector("table");
    this.status = root.querySelector("[role=status]");
    this.earlier = []; // for Undo
    this.rows = JSON.parse(this.field.value || "[]").map((cells) => newRow(cells));
    // After Back the browser has restored what was typed, to which the server's errors may not apply.
    const restored = this.field.value !== this.field.defaultValue;
    for (const { row, column, message } of restored ? [] : errors) {
      this.rows[row - 1].errors[column] = message;
    }
    this.unsaved = restored || "unsaved" in this.field.form.dataset;
    this.showsAll = columns.length <= FIT_A_SCREEN || this.rows.every(isEmpty);
    this.shown = new Set(columns.filter(({ required }) => required));
    if (!this.rows.length) this.rows.push(newRow());
    this.drawHead();
    this.draw();
    this.listen();
    this.table.querySelector("[aria-invalid=true]")?.focus();
  }

  button(action) {
    return this.root.querySelector(`[data-action=${action}]`);
  }

  drawHead() {
    this.headings = this.columns.map(({ name, required }) => {
      const mark = element("span", { className: "required", ariaHidden: "true" }, required ? "*" : "");
      return element("th", { scope: "col" }, name, mark);
    });
    const tools = element("span", { className: "visually-hidden" }, "Copy or remove");
    this.table.createTHead().insertRow().append(
      element("th", { scope: "col", className: "row-number" }, "Row"),
      ...this.headings,
      element("th", { scope: "col", className: "row-tools" }, tools),
    );
    this.table.createTBody();
    this.columns.forEach(({ suggestions }, index) => {
      const options = suggestions.map((value) => element("option", { value }));
      this.root.append(element("datalist", { id: `${this.id}-${index}` }, ...options));
    });
  }

  // A row keeps its elements while it lives, so that a long table is not built again for each change.
  draw() {
    const body = this.table.tBodies[0];
    const lines = this.rows.flatMap((row, index) => this.linesOf(row, index));
    const kept = new Set(lines);
    for (const line of [...body.children]) if (!kept.has(line)) line.remove();
    let next = body.firstElementChild;
    for (const line of lines) {
      if (line === next) next = next.nextElementSibling;
      else body.insertBefore(line, next);
    }
    this.showColumns();
    this.button("undo").disabled = !this.earlier.length;
    this.button("next-error").hidden = !this.table.querySelector("[aria-invalid=true]");
  }

  showColumns() {
    this.columns.forEach((column, index) => {
      if (this.showsAll || this.rows.some((row) => row.cells[column.name] || row.errors[column.name])) {
        this.shown.add(column);
      }
      const hidden = !this.shown.has(column);
      for (const cell of [this.headings[index], ...this.rows.map((row) => row.inputs[index].parentElement)]) {
        if (cell.hidden !== hidden) cell.hidden = hidden;
      }
      this.fitColumn(index);
    });
    for (const { errorLine } of this.rows) if (errorLine) errorLine.cells[0].colSpan = this.shown.size + 2;
    this.button("all-columns").hidden = this.shown.size === this.columns.length;
  }

  linesOf(row, index) {
    if (!row.line) this.build(row);
    if (row.index !== index) {
      row.index = index;
      row.line.dataset.index = index;
      row.line.cells[0].textContent = index + 1;
      row.inputs.forEach((input, column) => {
        input.ariaLabel = `${this.columns[column].name}, row ${index + 1}`;
      });
      row.line.querySelector("[data-action=copy]").ariaLabel = `Copy row ${index + 1}`;
      row.line.querySelector("[data-action=remove]").ariaLabel = `Remove row ${index + 1}`;
    }
    return row.errorLine ? [row.line, row.errorLine] : [row.line];
  }

  build(row) {
    row.inputs = this.columns.map(({ name, example, suggestions }, index) => {
      const input = element("input", {
        value: row.cells[name] ?? "",
        autocomplete: "off",
        spellcheck: false,
      });
      input.setAttribute("form", ""); // the browser is slow to watch thousands of fields of one form
      if (isEmpty(row) && this.rows.length === 1) input.placeholder = example;
      if (suggestions.length) input.setAttribute("list", `${this.id}-${index}`);
      return input;
    });
    const tools = [["copy", "Copy"], ["remove", "Remove"]].map(([action, label]) => {
      const button = element("button", { type: "button", className: "link" }, label);
      button.dataset.action = action;
      return button;
    });
    row.line = element(
      "tr",
      {},
      element("th", { scope: "row", className: "row-number" }),
      ...row.inputs.map((input) => element("td", {}, input)),
      element("td", { className: "row-tools" }, ...tools),
    );
    const messages = Object.entries(row.errors).map(([name, message]) => {
      const text = element("p", { id: `${this.id}-error-${++lastId}` }, `${name}: ${message}`);
      const input = row.inputs[this.columns.findIndex((column) => column.name === name)];
      input?.setAttribute("aria-invalid", "true");
      input?.setAttribute("aria-describedby", text.id);
      return text;
    });
    if (messages.length) {
      const cell = element("td", { className: "error" }, ...messages);
      row.errorLine = element("tr", { className: "row-errors" }, cell);
    }
  }

  fitColumn(index) {
    const { name, example, suggestions } = this.columns[index];
    const lengths = this.rows.map((row) => row.cells[name]?.length ?? 0);
    const least = this.rows.every(isEmpty) ? example.length : 0;
    const words = name.split(" ").map((word) => word.length + 1);
    const width = Math.min(Math.max(NARROWEST, least, ...words, ...lengths), WIDEST) +
      (suggestions.length ? 2 : 0);
    this.headings[index].style.width = `calc(${width}ch + 1rem)`;
  }

  listen() {
    this.table.addEventListener("input", ({ target }) => {
      const { row, column } = this.placeOf(target);
      this.rows[row].cells[this.columns[column].name] = target.value;
      target.removeAttribute("aria-invalid");
      for (const input of this.rows[row].inputs) input.placeholder = ""; // among figures, an example looks like one
      this.fitColumn(column);
      this.store();
      // Undo would otherwise take back what has been typed since.
      this.earlier = [];
      this.button("undo").disabled = true;
    });
    this.table.addEventListener("keydown", (event) => this.move(event));
    this.table.addEventListener("paste", (event) => this.paste(event));
    this.root.addEventListener("click", ({ target }) => this.act(target));
    this.field.form.addEventListener("submit", () => (this.unsaved = false));
    addEventListener("beforeunload", (event) => this.unsaved && event.preventDefault());
  }

  placeOf(target) {
    return { row: Number(target.closest("tr").dataset.index), column: target.closest("td").cellIndex - 1 };
  }

  store() {
    this.field.value = JSON.stringify(this.rows.map((row) => row.cells));
    this.unsaved = true;
  }

  focus(row, column = 0) {
    const input = this.rows[Math.min(row, this.rows.length - 1)].inputs[column];
    input.focus();
    input.select();
  }

  say(words, isError = false) {
    this.status.textContent = words;
    this.status.className = isError ? "error" : "muted";
  }

  show(rows, words) {
    this.rows = rows.length ? rows : [newRow()];
    this.draw();
    this.store();
    this.say(words);
  }

  change(rows, words = "") {
    if (rows.length > this.mostRows) return this.say(`A table has at most ${this.mostRows} rows.`, true);
    this.earlier.push(this.rows);
    this.show(rows, words);
  }

  act(button) {
    const action = button.dataset.action;
    if (action === "add") {
      this.change([...this.rows, newRow()]);
      this.focus(this.rows.length - 1);
    } else if (action === "copy") {
      const { row } = this.placeOf(button);
      this.change(this.rows.toSpliced(row + 1, 0, newRow(this.rows[row].cells)), `Row ${row + 1} is copied.`);
      this.focus(row + 1);
    } else if (action === "remove") {
      const { row } = this.placeOf(button);
      this.change(this.rows.toSpliced(row, 1), `Row ${row + 1} is removed.`);
      this.rows[Math.min(row, this.rows.length - 1)].line.querySelector("[data-action=remove]").focus();
    } else if (action === "all-columns") {
      this.showsAll = true;
      this.showColumns();
      this.button("add").focus();
    } else if (action === "undo") {
      this.show(this.earlier.pop(), "Undone.");
    } else if (action === "next-error") {
      const invalid = [...this.table.querySelectorAll("[aria-invalid=true]")];
      this.visited = invalid[invalid.indexOf(this.visited) + 1] ?? invalid[0];
      this.visited?.focus();
    }
  }

  move(event) {
    if (!event.target.matches("input") || event.isComposing) return;
    const arrows = event.target.list ? {} : { ArrowDown: 1, ArrowUp: -1 }; // they choose among suggestions
    const step = { ...arrows, Enter: event.shiftKey ? -1 : 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const { row, column } = this.placeOf(event.target);
    if (event.key === "Enter" && row + step === this.rows.length && !isEmpty(this.rows[row])) {
      this.change([...this.rows, newRow()]);
    }
    this.focus(Math.max(row + step, 0), column);
  }

  paste(event) {
    const block = readBlock(event.clipboardData.getData("text/plain"));
    if (!event.target.matches("input") || (block.length === 1 && block[0].length === 1)) return;
    event.preventDefault();
    const { row, column } = this.placeOf(event.target);
    try {
      const added = rowsUnderHeadings(block, this.columns);
      const count = (added ?? block).length;
      const rows = added ? this.withAdded(added) : this.withPasted(block, row, column);
      this.change(rows, `${count} ${count === 1 ? "row is" : "rows are"} pasted.`);
      this.focus(added ? Math.max(rows.length - count, 0) : row, column);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.say(`Nothing was pasted. ${error.message}`, true);
    }
  }

  withAdded(added) {
    const filled = this.rows.slice(0, this.rows.findLastIndex((row) => !isEmpty(row)) + 1);
    return [...filled, ...added.map((cells) => newRow(cells))];
  }

  withPasted(block, top, left) {
    const rows = [...this.rows];
    const columns = this.columns.slice(left).filter((column) => this.shown.has(column));
    block.forEach((line, down) => {
      const row = newRow(rows[top + down]?.cells);
      line.forEach((text, across) => {
        const column = columns[across];
        if (column) row.cells[column.name] = text;
        else if (text) throw new RangeError(`“${text}” would lie beyond the last column.`);
      });
      rows[top + down] = row;
    });
    return rows;
  }
}

// Only by now has the browser restored the field after Back.
addEventListener("pageshow", () => {
  for (const root of document.querySelectorAll("[data-table-grid]")) new Grid(root);
}, { once: true });
