// Each input shows only the fields that belong to its choice under “Given as”.
function showFieldsOfKind(row) {
  const kind = row.querySelector("select[name$='-kind']").value;
  for (const control of row.querySelectorAll("[data-kinds]")) {
    const hidden = !control.dataset.kinds.split(" ").includes(kind);
    control.closest(".field").hidden = hidden;
    // Empty ones are not sent, which keeps a form of many inputs within what the server takes.
    control.disabled = hidden && !control.value;
  }
}

for (const row of document.querySelectorAll("[data-input]")) {
  showFieldsOfKind(row);
  row.addEventListener("change", () => showFieldsOfKind(row));
}
