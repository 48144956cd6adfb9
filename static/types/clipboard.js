// A block of cells as spreadsheets put it on the clipboard: tabs between the cells, and quotes around a cell of several lines.
const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n])|([^\t\n]*))([\t\n])/y;

export function readBlock(text) {
  const lines = `${text.replace(/\r\n?/g, "\n").replace(/\n+$/, "")}\n`;
  const block = [[]];
  CELL.lastIndex = 0;
  for (let match; (match = CELL.exec(lines));) {
    const [, quoted, bare, end] = match;
    block.at(-1).push((bare ?? quoted.replaceAll('""', '"')).replace(/\s+/g, " ").trim());
    if (end === "\n") block.push([]);
  }
  return block.slice(0, -1);
}

function folded(name) {
  return name.toLowerCase().replace(/[\s_‐‑–-]|[:*]+$/g, "");
}

function columnHeaded(heading, columns) {
  return columns.find(({ name, aliases }) => [name, ...aliases].map(folded).includes(folded(heading)));
}

// The rows under the block's headings, each by column; null if it has no headings. Throws what a user must put right.
export function rowsUnderHeadings(block, columns) {
  const start = block.findIndex((line) => line.filter((text) => columnHeaded(text, columns)).length >= 2);
  if (start < 0) return null;
  const names = block[start].map((heading) => {
    const column = columnHeaded(heading, columns);
    if (heading && !column) throw new RangeError(`“${heading}” is not a column of this table.`);
    return column?.name;
  });
  const twice = names.find((name, index) => name && names.indexOf(name) !== index);
  if (twice) throw new RangeError(`There are two columns ${twice}.`);
  return block.slice(start + 1).filter((line) => line.some(Boolean)).map((line) => {
    const stray = line.find((text, index) => text && !names[index]);
    if (stray) throw new RangeError(`“${stray}” stands under no heading.`);
    return Object.fromEntries(line.map((text, index) => [names[index], text]).filter(([, text]) => text));
  });
}
