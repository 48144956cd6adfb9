// Each input shows only the fields of the form that it is given in.
function arrange(row) {
  const kind = row.querySelector("select[name$='-kind']").value;
  for (const control of row.querySelectorAll("[data-kinds]")) {
    control.closest(".field").hidden = !control.dataset.kinds.split(" ").includes(kind);
  }
}

for (const row of document.querySelectorAll("[data-input]")) {
  arrange(row);
  row.addEventListener("change", () => arrange(row));
}
