// What is typed into a calibration's set-up (the form with data-draft) stays in the browser,
// until the calibration has a new version.
const form = document.querySelector("form[data-draft]");
let typed = {};

// Several checkboxes may share a name.
function keyOf(control) {
  return control.type === "checkbox" ? control.id : control.name;
}

function propertyOf(control) {
  return control.type === "checkbox" ? "checked" : "value";
}

function hasUnsavedSetUp() {
  return Object.keys(typed).length > 0;
}

// bench/outbox.js keeps them under keys that hold the calibration's address.
function hasUnsavedReadings() {
  return Object.keys(localStorage).some((key) => key.includes(`:${location.pathname}:`));
}

function restore() {
  const draft = JSON.parse(localStorage[form.dataset.draft] ?? "{}");
  if (draft.version === form.dataset.version) typed = draft.values;
  for (const control of form.elements) {
    const value = typed[keyOf(control)];
    if (value !== undefined) control[propertyOf(control)] = value;
  }
}

function keep(control) {
  typed[keyOf(control)] = control[propertyOf(control)];
  localStorage[form.dataset.draft] = JSON.stringify({ version: form.dataset.version, values: typed });
}

if (form) {
  const notSavedBadge = form.querySelector("[role=status]");
  restore();
  notSavedBadge.hidden = !hasUnsavedSetUp();
  form.addEventListener("input", ({ target }) => {
    keep(target);
    notSavedBadge.hidden = false;
  });
}

function questionBeforeSubmitting() {
  if (hasUnsavedReadings()) return "This browser holds readings that are not saved. Submit without them?";
  if (hasUnsavedSetUp()) return "This browser holds a set-up that is not saved. Submit without it?";
  return null;
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-needs-saved]")) return;
  const question = questionBeforeSubmitting();
  if (question && !confirm(question)) event.preventDefault();
});
