// The preview follows the form. Only one request runs at a time, and a change during it starts another.
const form = document.getElementById("layout");
const pages = document.getElementById("pages");
const state = document.getElementById("preview-state");
let isDrawing = false;
let isStale = false;
let timer;

function picture(png, index) {
  return Object.assign(new Image(), { src: `data:image/png;base64,${png}`, alt: `Page ${index + 1}` });
}

// Gives { pages } or { error }.
async function fetchPreview() {
  try {
    const request = { method: "POST", body: new FormData(form), redirect: "error" };
    const response = await fetch(form.dataset.preview, request);
    return await response.json();
  } catch {
    return { error: "The preview could not be fetched. What you typed is still here." };
  }
}

async function draw() {
  isStale = true;
  if (isDrawing) return;
  isDrawing = true;
  pages.ariaBusy = "true";
  state.textContent = "Drawing…";
  let answer;
  while (isStale) {
    isStale = false;
    answer = await fetchPreview();
  }
  if (answer.pages) {
    const pictures = answer.pages.map(picture);
    await Promise.all(pictures.map((image) => image.decode())); // so that the scroll position stays
    pages.replaceChildren(...pictures);
  }
  state.textContent = answer.error ?? "";
  state.classList.toggle("error", Boolean(answer.error));
  pages.ariaBusy = "false";
  isDrawing = false;
  if (isStale) draw();
}

document.addEventListener("input", ({ target }) => {
  if (target.form !== form) return;
  clearTimeout(timer);
  const changesInBursts = target.matches("textarea, [type=color]");
  timer = setTimeout(draw, changesInBursts ? 500 : 0);
});
draw();
