// The grid of labcal.instrument_types.grid.TableField.
// Its cells have no names, because the form sends all rows as one value.
import { readBlock, rowsUnderHeadings } from "./clipboard.js";

const LEAST_CHARACTERS = 8; // of a column's width
const MOST_CHARACTERS = 60;
const COLUMNS_THAT_FIT = 8; // a table with more starts without its empty ones
let lastId = 0;

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function newRow(cells = {}) {
  return { cells: { ...cells }, errors: {} };
}

function isEmpty(row) {
  return !Object.values(row.cells).some(Boolean);
}

function pastedMessage(count) {
  return count === 1 ? "1 row is pasted." : `${count} rows are pasted.`;
}

// How many rows down a key goes.
function rowStepOf({ key, shiftKey, target }) {
  if (key === "Enter") return shiftKey ? -1 : 1;
  if (target.list) return 0; // the arrows choose among its suggestions
  if (key === "ArrowDown") return 1;
  if (key === "ArrowUp") return -1;
  return 0;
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
    this.undoSteps = [];
    this.rows = JSON.parse(this.field.value || "[]").map((cells) => newRow(cells));
    // After Back the browser has restored what was typed, to which the server's errors may not apply.
    const restored = this.field.value !== this.field.defaultValue;
    if (!restored) {
      for (const { row, column, message } of errors) this.rows[row - 1].errors[column] = message;
    }
    this.unsaved = restored || "unsaved" in this.field.form.dataset;
    this.showsAll = columns.length <= COLUMNS_THAT_FIT || this.rows.every(isEmpty);
    this.visibleColumns = new Set(columns.filter(({ required }) => required));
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
    this.button("undo").disabled = !this.undoSteps.length;
    this.button("next-error").hidden = !this.table.querySelector("[aria-invalid=true]");
  }

  showColumns() {
    this.columns.forEach((column, index) => {
      if (this.showsAll || this.rows.some((row) => row.cells[column.name] || row.errors[column.name])) {
        this.visibleColumns.add(column);
      }
      const hidden = !this.visibleColumns.has(column);
      for (const cell of [this.headings[index], ...this.rows.map((row) => row.inputs[index].parentElement)]) {
        if (cell.hidden !== hidden) cell.hidden = hidden;
      }
      this.fitColumn(index);
    });
    for (const { errorLine } of this.rows) {
      if (errorLine) errorLine.cells[0].colSpan = this.visibleColumns.size + 2;
    }
    this.button("all-columns").hidden = this.visibleColumns.size === this.columns.length;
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
    const cellLengths = this.rows.map((row) => row.cells[name]?.length ?? 0);
    const exampleLength = this.rows.every(isEmpty) ? example.length : 0;
    const headingWordLengths = name.split(" ").map((word) => word.length + 1);
    const longest = Math.max(LEAST_CHARACTERS, exampleLength, ...headingWordLengths, ...cellLengths);
    let width = Math.min(longest, MOST_CHARACTERS);
    if (suggestions.length) width += 2; // for the arrow that opens them
    this.headings[index].style.width = `calc(${width}ch + 1rem)`;
  }

  listen() {
    this.table.addEventListener("input", ({ target }) => {
      const { row, column } = this.placeOf(target);
      this.rows[row].cells[this.columns[column].name] = target.value;
      target.removeAttribute("aria-invalid");
      // Beside real figures, an example could be taken for one.
      for (const input of this.rows[row].inputs) input.placeholder = "";
      this.fitColumn(column);
      this.store();
      // Undo would otherwise take back what has been typed since.
      this.undoSteps = [];
      this.button("undo").disabled = true;
    });
    this.table.addEventListener("keydown", (event) => this.moveFocus(event));
    this.table.addEventListener("paste", (event) => this.paste(event));
    this.root.addEventListener("click", ({ target }) => this.runAction(target));
    this.field.form.addEventListener("submit", () => {
      this.unsaved = false;
    });
    addEventListener("beforeunload", (event) => {
      if (this.unsaved) event.preventDefault();
    });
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

  showStatus(message, isError = false) {
    this.status.textContent = message;
    this.status.className = isError ? "error" : "muted";
  }

  setRows(rows, message) {
    this.rows = rows.length ? rows : [newRow()];
    this.draw();
    this.store();
    this.showStatus(message);
  }

  change(rows, message = "") {
    if (rows.length > this.mostRows) {
      this.showStatus(`A table has at most ${this.mostRows} rows.`, true);
      return;
    }
    this.undoSteps.push(this.rows);
    this.setRows(rows, message);
  }

  runAction(button) {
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
      this.setRows(this.undoSteps.pop(), "Undone.");
    } else if (action === "next-error") {
      const invalid = [...this.table.querySelectorAll("[aria-invalid=true]")];
      this.lastVisitedError = invalid[invalid.indexOf(this.lastVisitedError) + 1] ?? invalid[0];
      this.lastVisitedError?.focus();
    }
  }

  moveFocus(event) {
    if (!event.target.matches("input") || event.isComposing) return;
    const step = rowStepOf(event);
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
      const headedRows = rowsUnderHeadings(block, this.columns);
      if (headedRows) {
        const rows = this.withAdded(headedRows);
        this.change(rows, pastedMessage(headedRows.length));
        this.focus(rows.length - headedRows.length, column);
      } else {
        this.change(this.withPasted(block, row, column), pastedMessage(block.length));
        this.focus(row, column);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.showStatus(`Nothing was pasted. ${error.message}`, true);
    }
  }

  withAdded(added) {
    const filled = this.rows.slice(0, this.rows.findLastIndex((row) => !isEmpty(row)) + 1);
    return [...filled, ...added.map((cells) => newRow(cells))];
  }

  withPasted(block, top, left) {
    const rows = [...this.rows];
    const columns = this.columns.slice(left).filter((column) => this.visibleColumns.has(column));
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
