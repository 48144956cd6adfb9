// A field with data-number shows below it how the server will read what was typed.
const PAUSE_MILLISECONDS = 350;
const MOST_LINES = 40;
const timers = new WeakMap();

// A line that appears in the middle of a click would move the button from under the pointer.
let pointerIsUp = Promise.resolve();
let markPointerUp = () => {};
document.addEventListener("pointerdown", () => {
  markPointerUp();
  pointerIsUp = new Promise((resolve) => {
    markPointerUp = resolve;
  });
});
for (const type of ["pointerup", "pointercancel", "keydown"]) {
  document.addEventListener(type, () => setTimeout(markPointerUp));
}

function unitOf(input) {
  if (input.dataset.unitFrom) return input.form.elements[input.dataset.unitFrom].value;
  return input.dataset.unit;
}

// Gives { understood } or { error }, and neither for an empty field or when the server cannot be reached.
async function askServer(input) {
  const lines = input.value.split("\n").filter((line) => line.trim());
  if (!lines.length) return {};
  const query = new URLSearchParams();
  for (const line of lines.slice(0, MOST_LINES)) query.append("text", line);
  const unit = unitOf(input);
  if (unit !== undefined) query.set("unit", unit);
  if ("difference" in input.dataset) query.set("difference", "");
  try {
    const response = await fetch(`${document.body.dataset.numberUrl}?${query}`);
    return await response.json();
  } catch {
    return {};
  }
}

function outputBelow(input) {
  if (input.nextElementSibling?.matches("output.understood")) return input.nextElementSibling;
  const output = document.createElement("output");
  output.className = "understood";
  input.after(output);
  return output;
}

async function showUnderstood(input) {
  const text = input.value;
  const { understood, error } = await askServer(input);
  await pointerIsUp;
  if (input.value !== text) return;
  const output = outputBelow(input);
  output.classList.toggle("error", Boolean(error));
  if (error) output.textContent = error;
  else if (understood) output.textContent = `= ${understood}`;
  else output.textContent = "";
}

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-number]")) return;
  clearTimeout(timers.get(target));
  timers.set(target, setTimeout(() => showUnderstood(target), PAUSE_MILLISECONDS));
});
