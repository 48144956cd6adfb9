// A block of cells, as spreadsheets put it on the clipboard.
// Tabs stand between the cells, and quotes around a cell of several lines.
const CELL = /(?:"(?<quoted>(?:[^"]|"")*)"(?=[\t\n])|(?<bare>[^\t\n]*))(?<end>[\t\n])/gy;

// Gives the lines, each as a list of its cells' texts.
export function readBlock(text) {
  const withOneLastNewline = `${text.replace(/\r\n?/g, "\n").replace(/\n+$/, "")}\n`;
  const block = [];
  let line = [];
  for (const match of withOneLastNewline.matchAll(CELL)) {
    const { quoted, bare, end } = match.groups;
    const cell = bare ?? quoted.replaceAll('""', '"');
    line.push(cell.replace(/\s+/g, " ").trim());
    if (end === "\n") {
      block.push(line);
      line = [];
    }
  }
  return block;
}

// Headings match whatever their case, spaces, hyphens, and a colon or star at the end.
function folded(name) {
  return name.toLowerCase().replace(/[\s_‐‑–-]|[:*]+$/g, "");
}

function columnHeaded(heading, columns) {
  return columns.find(({ name, aliases }) => [name, ...aliases].map(folded).includes(folded(heading)));
}

function isHeadingLine(line, columns) {
  return line.filter((text) => columnHeaded(text, columns)).length >= 2;
}

// The column's name under each heading, and undefined under an empty one.
function columnNames(headings, columns) {
  const names = [];
  for (const heading of headings) {
    const column = columnHeaded(heading, columns);
    if (heading && !column) throw new RangeError(`“${heading}” is not a column of this table.`);
    if (column && names.includes(column.name)) throw new RangeError(`There are two columns ${column.name}.`);
    names.push(column?.name);
  }
  return names;
}

function cellsByName(line, names) {
  const cells = {};
  line.forEach((text, index) => {
    if (!text) return;
    if (!names[index]) throw new RangeError(`“${text}” stands under no heading.`);
    cells[names[index]] = text;
  });
  return cells;
}

// The rows under the block's headings, or null if it has no headings.
// A RangeError says what the user must put right.
export function rowsUnderHeadings(block, columns) {
  const headingIndex = block.findIndex((line) => isHeadingLine(line, columns));
  if (headingIndex < 0) return null;
  const names = columnNames(block[headingIndex], columns);
  const filledLines = block.slice(headingIndex + 1).filter((line) => line.some(Boolean));
  return filledLines.map((line) => cellsByName(line, names));
}
