// Numeric fields show how the server will read what was typed.
const waiting = new WeakMap();

// A line that appears in the middle of a click would move the button from under the pointer.
let released = Promise.resolve();
let release = () => {};
document.addEventListener("pointerdown", () => {
  release();
  released = new Promise((resolve) => (release = resolve));
});
for (const end of ["pointerup", "pointercancel", "keydown"]) {
  document.addEventListener(end, () => setTimeout(release));
}

async function showUnderstood(input) {
  const text = input.value;
  const query = new URLSearchParams(
    text.split("\n").filter((line) => line.trim()).slice(0, 40).map((line) => ["text", line]),
  );
  const unit = input.dataset.unitFrom
    ? input.form.elements[input.dataset.unitFrom].value
    : input.dataset.unit;
  if (unit !== undefined) query.set("unit", unit);
  if ("difference" in input.dataset) query.set("difference", "");
  let answer = {};
  if (text.trim()) {
    answer = await fetch(`${document.body.dataset.numberUrl}?${query}`).then((r) => r.json()).catch(
      () => ({}),
    );
  }
  await released;
  if (input.value !== text) return;
  let output = input.nextElementSibling;
  if (!output?.matches("output.understood")) {
    output = Object.assign(document.createElement("output"), { className: "understood" });
    input.after(output);
  }
  output.textContent = answer.error ?? (answer.understood ? `= ${answer.understood}` : "");
  output.classList.toggle("error", Boolean(answer.error));
}

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-number]")) return;
  clearTimeout(waiting.get(target));
  waiting.set(target, setTimeout(() => showUnderstood(target), 350));
});

// A form with data-confirm asks before it is sent.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  // <button data-copy="id"> copies that field; <input data-select-all="name"> ticks those boxes.
  if (target.dataset.copy) {
    const field = document.getElementById(target.dataset.copy);
    field.select();
    navigator.clipboard?.writeText(field.value).then(() => (target.textContent = "Copied"));
  }
  if (target.ariaExpanded) target.ariaExpanded = String(target.ariaExpanded !== "true");
  if ("back" in target.dataset) history.back();
  if (target.dataset.selectAll) {
    for (const box of document.getElementsByName(target.dataset.selectAll)) box.checked = target.checked;
  }
});

// <button data-add-row="id"> adds a form to a formset from that <template>.
document.addEventListener("click", ({ target }) => {
  if (!target.dataset.addRow) return;
  const template = document.getElementById(target.dataset.addRow);
  const total = (target.closest("[data-formset]") ?? target.form).querySelector("[name$=TOTAL_FORMS]");
  template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", total.value++));
});

// What is typed into a form with data-draft stays in the browser, until the record has a new version.
const drafted = document.querySelector("form[data-draft]");
const draft = { version: drafted?.dataset.version, values: {} };
const draftKey = (control) => control.type === "checkbox" ? control.id : control.name;
const draftPart = (control) => control.type === "checkbox" ? "checked" : "value";
if (drafted) {
  const kept = JSON.parse(localStorage[drafted.dataset.draft] ?? "{}");
  if (kept.version === draft.version) draft.values = kept.values;
  for (const control of drafted.elements) {
    const typed = draft.values[draftKey(control)];
    if (typed !== undefined) control[draftPart(control)] = typed;
  }
  const mark = drafted.querySelector("[role=status]");
  mark.hidden = !Object.keys(draft.values).length;
  drafted.addEventListener("input", ({ target }) => {
    draft.values[draftKey(target)] = target[draftPart(target)];
    localStorage[drafted.dataset.draft] = JSON.stringify(draft);
    mark.hidden = false;
  });
}

document.addEventListener("submit", (event) => {
  if (!("needsSaved" in event.target.dataset)) return;
  const readings = Object.keys(localStorage).some((key) => key.includes(`:${location.pathname}:`));
  if (readings || Object.keys(draft.values).length) {
    const question = `This browser holds ${
      readings ? "readings that are" : "a set-up that is"
    } not saved. Submit without?`;
    if (!confirm(question)) event.preventDefault();
  }
});

// A part with data-refresh follows the server, until it comes back without the mark.
async function refresh() {
  const part = document.querySelector("[data-refresh]");
  if (!part) return;
  await new Promise((resolve) => setTimeout(resolve, 1000));
  const response = await fetch(location.href, { redirect: "error" }).catch(() => null);
  if (response?.ok) {
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(part.id);
    if (fresh?.textContent !== part.textContent) part.replaceWith(fresh ?? "");
  }
  refresh();
}
refresh();

for (const input of document.querySelectorAll("[data-time-zone][value=UTC]")) {
  input.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
}
