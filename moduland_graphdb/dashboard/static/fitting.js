// Keeps tables and the map's names readable at any width, which only the browser can measure.
"use strict";

const SMALLEST_NAME = 11; // pixels

// A table that is too wide becomes a list, in which each cell has its column's heading.
function fitTable(table) {
  table.classList.remove("stacked");
  if (table.offsetWidth <= table.parentElement.clientWidth - 2 * parseFloat(getComputedStyle(table.parentElement).paddingLeft) + 1) return;
  let headings = [];
  for (const row of table.rows) {
    if (row.querySelector("th")) headings = [...row.cells].map((cell) => cell.dataset.label ?? cell.textContent.replace(/[↑↓]/, "").trim());
    else for (const cell of row.cells) cell.dataset.label = headings[cell.cellIndex] ?? "";
  }
  table.classList.add("stacked");
}

// Names keep a size that can be read. One that would then cover a larger disc's, or leave its own disc, is hidden.
function fitNames(map) {
  const scale = map.getScreenCTM().a;
  const frame = map.getBoundingClientRect();
  const texts = [...map.querySelectorAll("text")];
  for (const text of texts) {
    const own = Number(text.getAttribute("font-size"));
    text.style.fontSize = `${text.matches(".name") ? Math.max(own, SMALLEST_NAME / scale) : own}px`;
    text.style.translate = "";
    text.style.display = text.matches(".name") || own * scale >= SMALLEST_NAME - 2 ? "" : "none";
  }
  const kept = [];
  const isWhole = map.viewBox.baseVal.width >= map.dataset.width;
  for (const text of texts.filter((each) => each.matches(".name"))) {
    const found = text.getBoundingClientRect();
    const shift = isWhole ? Math.max(frame.left - found.left, 0) + Math.min(frame.right - found.right, 0) : 0;
    const box = { left: found.left + shift, right: found.right + shift, top: found.top, bottom: found.bottom };
    text.style.translate = `${shift / scale}px`;
    if (kept.some((other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom)) {
      text.style.display = "none";
    } else {
      kept.push(box);
    }
  }
}

function fit() {
  document.querySelectorAll("table").forEach(fitTable);
  document.querySelectorAll("#map").forEach(fitNames);
}

addEventListener("resize", fit);
fit();
