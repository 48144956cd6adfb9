// What every page can do. Each behaviour is asked for by an attribute in the HTML.
import "./numbers.js";
import "./set_up_draft.js";

const REFRESH_MILLISECONDS = 1000;

// A form or a button with data-confirm asks that question before the form is sent.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// <button data-copy="id"> copies the text of that field.
async function copyField(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(field.value);
    button.textContent = "Copied";
  } else if (document.execCommand("copy")) { // without HTTPS, a page has no navigator.clipboard
    button.textContent = "Copied";
  }
}

// <input type="checkbox" data-select-all="name"> ticks or clears all boxes of that name.
function selectAll(master) {
  for (const box of document.getElementsByName(master.dataset.selectAll)) box.checked = master.checked;
}

// <button data-add-row="id"> adds a form to a formset, from that <template>.
function addRow(button) {
  const template = document.getElementById(button.dataset.addRow);
  const formset = button.closest("[data-formset]") ?? button.form;
  const total = formset.querySelector("[name$=TOTAL_FORMS]");
  const index = Number(total.value);
  template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", index));
  total.value = index + 1;
}

// The style sheets show or hide what such a button controls.
function toggleExpanded(button) {
  button.ariaExpanded = button.ariaExpanded === "true" ? "false" : "true";
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-copy]")) copyField(target);
  if (target.matches("[data-select-all]")) selectAll(target);
  if (target.matches("[data-add-row]")) addRow(target);
  if (target.matches("[aria-expanded]")) toggleExpanded(target);
  if (target.matches("[data-back]")) history.back();
});

// A part with data-refresh is fetched again and again, until it comes back without the attribute.
async function refresh() {
  const part = document.querySelector("[data-refresh]");
  if (!part) return;
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MILLISECONDS));
  const response = await fetch(location.href, { redirect: "error" }).catch(() => null);
  if (response?.ok) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const newPart = page.getElementById(part.id);
    if (!newPart) part.remove();
    else if (newPart.textContent !== part.textContent) part.replaceWith(newPart);
  }
  refresh();
}
refresh();

// In a table that is wider than the screen, an error could lie out of sight.
for (const frame of document.querySelectorAll(".scroll")) {
  const cell = frame.querySelector("[aria-invalid=true]")?.closest("td");
  if (cell) frame.scrollLeft = cell.offsetLeft - frame.clientWidth / 2;
}

// A time zone that is still the default becomes the browser's.
for (const input of document.querySelectorAll("[data-time-zone][value=UTC]")) {
  input.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
}
