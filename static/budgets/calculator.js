// Each input shows only the fields of the form that it is given in.
function arrange(row) {
  const kind = row.querySelector("select[name$='-kind']").value;
  for (const control of row.querySelectorAll("[data-kinds]")) {
    const hidden = !control.dataset.kinds.split(" ").includes(kind);
    control.closest(".field").hidden = hidden;
    // Empty ones are not sent, which keeps a form of many inputs within what the server takes.
    control.disabled = hidden && !control.value;
  }
}

for (const row of document.querySelectorAll("[data-input]")) {
  arrange(row);
  row.addEventListener("change", () => arrange(row));
}
