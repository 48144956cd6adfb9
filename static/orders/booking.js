// Booking in: what is scanned, typed or pasted becomes rows, without the page loading again.
const form = document.getElementById("booking");
const box = form.elements.scan;
const list = document.getElementById("arrivals");
const status = document.getElementById("scan-status");

// A scanner does not wait, so each scan queues behind the one before.
let queue = Promise.resolve();
let pending = 0;

function say(text, isError = false) {
  status.textContent = text;
  status.className = isError ? "error" : "muted";
}

function count() {
  return `${list.children.length} item${list.children.length === 1 ? "" : "s"}.`;
}

function identity(row) {
  return row.dataset.instrument || `given ${row.dataset.given.toLowerCase()}`;
}

async function fetchRows(text) {
  const body = new URLSearchParams({
    csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value,
    customer: form.elements.customer.value,
    new_customer: form.elements.new_customer?.value ?? "",
    scan: text,
  });
  const response = await fetch(form.dataset.rowsUrl, { method: "POST", body, redirect: "error" });
  const answer = await response.text();
  if (!response.ok) throw new Error(response.status === 400 ? answer : "");
  return new DOMParser().parseFromString(answer, "text/html").querySelector("ol");
}

// By type, since a check takes a moment and an order often holds several of one type.
const summaries = new Map();

async function fetchSummary(type) {
  const address = `${form.dataset.summaryUrl}?${new URLSearchParams({ type })}`;
  const response = await fetch(address, { redirect: "error" }).catch(() => null);
  if (response?.ok) return response.text();
  summaries.delete(type);
  return "The capability could not be checked.";
}

async function showCapability(row) {
  const place = row.querySelector("[data-summary]");
  const type = place.dataset.summary;
  place.textContent = "Checking the capability…";
  if (!summaries.has(type)) summaries.set(type, fetchSummary(type));
  const html = await summaries.get(type);
  if (place.dataset.summary === type) place.innerHTML = html;
}

function append(rows) {
  form.elements.customer.value ||= rows.dataset.customer;
  const twice = [];
  for (const row of [...rows.children]) {
    if ([...list.children].some((listed) => identity(listed) === identity(row))) {
      twice.push(row.dataset.given);
    } else {
      list.append(row);
      showCapability(row);
    }
  }
  say(twice.length ? `${count()} Already in the list: ${twice.join(", ")}.` : count(), twice.length > 0);
}

function add() {
  const text = box.value;
  if (!text.trim()) return;
  box.value = "";
  pending += 1;
  say("Looking it up…");
  queue = queue
    .then(() => fetchRows(text))
    .then(append)
    .catch((error) => {
      box.value = [text, box.value].filter(Boolean).join("\n");
      const cause = error instanceof TypeError ? "" : error.message;
      say(
        cause || "That could not be looked up. Check the connection and your sign-in, and add it again.",
        true,
      );
    })
    .finally(() => (pending -= 1));
}

box.addEventListener("keydown", (event) => {
  // Some scanners end with a tab.
  if (event.key === "Enter" || (event.key === "Tab" && !event.shiftKey && box.value.trim())) {
    event.preventDefault();
    add();
  }
});
box.addEventListener("paste", () => setTimeout(add));
document.getElementById("add").addEventListener("click", add);

// A scan that lands in another field ends with Enter, which must not book the order in.
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input:not([type=file])")) {
    event.preventDefault();
    box.focus();
  }
});

// The server would refuse such a request unread, and all that was typed would be lost with it.
function hasTooManyPhotos() {
  const photos = [...form.querySelectorAll("[type=file]")].flatMap((input) => [...input.files]);
  const bytes = photos.reduce((sum, photo) => sum + photo.size, 0);
  return photos.length > form.dataset.mostFiles || bytes > 0.98 * form.dataset.mostBytes;
}

form.addEventListener("submit", (event) => {
  if (pending || box.value.trim()) {
    event.preventDefault();
    add();
  } else if (hasTooManyPhotos()) {
    event.preventDefault();
    const most = `${form.dataset.mostFiles} photos and ${Math.round(form.dataset.mostBytes / 2 ** 20)} MB`;
    say(`One booking takes up to ${most}. Choose fewer, and add the rest on the items' pages.`, true);
  }
});

list.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove]")) return;
  target.closest("li").remove();
  say(count());
  box.focus();
});

list.addEventListener("change", ({ target }) => {
  if (!target.name.endsWith("-approved_type")) return;
  const row = target.closest("li");
  row.querySelector("[data-summary]").dataset.summary = target.value;
  showCapability(row);
});

for (const row of list.children) showCapability(row);
