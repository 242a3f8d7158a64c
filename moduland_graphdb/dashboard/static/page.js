// What the pages do besides following links: follow a choice, download, notice new results, and move the map.
"use strict";

const POLL_MS = 5000;
const UNANSWERED = "The server or its database does not answer, so this page may be old.";

function followChoice(choice) {
  // Arrow keys change a closed menu at each press, so then it waits for Enter.
  let browsing = false;
  choice.addEventListener("pointerdown", () => (browsing = false));
  choice.addEventListener("keydown", (event) => {
    browsing = event.key !== "Enter" && event.key !== " ";
    if (event.key === "Enter" && !choice.selectedOptions[0].defaultSelected) location.assign(choice.value);
  });
  choice.addEventListener("keyup", () => (browsing = false));
  choice.addEventListener("change", () => browsing || location.assign(choice.value));
  // After Back, a browser would show the choice that led away.
  const reset = () => [...choice.options].forEach((option) => (option.selected = option.defaultSelected));
  addEventListener("pageshow", reset);
  choice.addEventListener("blur", reset);
}

// Fetched, so that a failure can be told on this page.
async function download(event) {
  const link = event.currentTarget;
  event.preventDefault();
  if (link.ariaBusy) return;
  const trouble = document.getElementById("trouble");
  [trouble.hidden, link.ariaBusy] = [true, "true"];
  try {
    const response = await fetch(link.href).catch(() => Promise.reject(new Error("the server does not answer")));
    if (!response.ok) throw new Error((await response.json().catch(() => null))?.error.message ?? `status ${response.status}`);
    const file = document.createElement("a");
    file.download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
    file.href = URL.createObjectURL(await response.blob());
    file.click();
    setTimeout(() => URL.revokeObjectURL(file.href), 60_000);
  } catch (error) {
    trouble.textContent = `The download failed: ${error.message}.`;
    trouble.hidden = false;
    trouble.onclick = () => (trouble.hidden = true);
  }
  link.ariaBusy = null;
}

document.querySelectorAll("select.goes").forEach(followChoice);
for (const link of document.querySelectorAll("a[download]")) link.addEventListener("click", download);
addEventListener("beforeunload", () => document.body.classList.add("loading"));
addEventListener("pageshow", () => document.body.classList.remove("loading"));

function watchForRuns(banner) {
  async function look() {
    if (document.hidden) return;
    const response = await fetch(banner.dataset.source).catch(() => null);
    const now = response?.ok ? await response.json() : { alarm: UNANSWERED };
    if (response?.ok) banner.hidden = now.version === banner.dataset.version;
    if (now.freshness) document.getElementById("freshness").textContent = now.freshness;
    const alarm = document.getElementById("alarm");
    if (alarm.textContent !== (now.alarm ?? "")) alarm.textContent = now.alarm ?? "";
    alarm.hidden = !now.alarm;
  }
  setInterval(look, POLL_MS);
  addEventListener("focus", look);
}

// So that a bookmark of an address that was typed, too, can't open a module of a later network of this name.
function completeAddress(origin) {
  const address = new URL(location);
  if (!origin || !address.searchParams.has("uid") || address.searchParams.has("origin")) return;
  address.searchParams.set("origin", origin);
  history.replaceState(null, "", address);
}

function moveMap(map) {
  const box = map.viewBox.baseVal;
  const { width, height } = box;
  const at = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  function moveTo(x, y) {
    box.x = Math.min(Math.max(x, 0), width - box.width);
    box.y = Math.min(Math.max(y, 0), height - box.height);
  }
  function zoom(factor, { x, y } = { x: box.x + box.width / 2, y: box.y + box.height / 2 }) {
    const ratio = Math.min(Math.max(box.width / factor, width / 8), width) / box.width;
    box.width *= ratio;
    box.height *= ratio;
    moveTo(x - (x - box.x) * ratio, y - (y - box.y) * ratio);
    map.classList.toggle("zoomed", box.width < width);
    fitNames(map);
  }
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 400), at(event));
  });
  for (const button of document.querySelectorAll("#zoom button")) {
    button.addEventListener("click", () => zoom(Number(button.dataset.factor)));
  }

  let grip = null;
  let travelled = 0;
  map.addEventListener("dragstart", (event) => event.preventDefault());
  map.addEventListener("pointerdown", (event) => ([grip, travelled] = [at(event), 0]));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (grip = null));
  map.addEventListener("pointermove", (event) => {
    if (!grip) return;
    travelled += Math.hypot(event.movementX, event.movementY);
    moveTo(box.x + grip.x - at(event).x, box.y + grip.y - at(event).y);
  });
  map.addEventListener("click", (event) => event.detail && travelled > 6 && event.preventDefault());

  // A disc, its lines and its row in the table light up together.
  document.addEventListener("pointerover", (event) => {
    const place = event.target.closest("[data-place]")?.dataset.place;
    for (const lit of document.querySelectorAll(".lit")) lit.classList.remove("lit");
    for (const part of document.querySelectorAll(`[data-place="${place}"], [data-ends~="${place}"]`)) {
      part.classList.add("lit");
    }
  });
}

const banner = document.getElementById("renewed");
if (banner) watchForRuns(banner);
if (banner) completeAddress(banner.dataset.origin);
const map = document.getElementById("map");
if (map) moveMap(map);
