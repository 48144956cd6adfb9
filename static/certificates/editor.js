// The preview follows the form. One request is under way at a time, and the last one has the last change.
const form = document.getElementById("layout");
const pages = document.getElementById("pages");
const state = document.getElementById("preview-state");
let isDrawing = false;
let isStale = false;
let pause;

function picture(png, index) {
  return Object.assign(new Image(), { src: `data:image/png;base64,${png}`, alt: `Page ${index + 1}` });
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
    answer = await fetch(form.dataset.preview, {
      method: "POST",
      body: new FormData(form),
      redirect: "error",
    })
      .then((response) => response.json())
      .catch(() => ({ error: "The preview could not be fetched. What you typed is still here." }));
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
  clearTimeout(pause);
  pause = setTimeout(draw, target.matches("textarea, [type=color]") ? 500 : 0);
});
draw();
