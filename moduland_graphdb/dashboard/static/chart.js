// Draws the page's figure. A point's customdata is the address of its node.
"use strict";

const chart = document.getElementById("chart");
const figure = JSON.parse(document.getElementById("figure").textContent);
const config = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  // Named one by one, so that no button that sends a chart elsewhere can appear.
  modeBarButtons: [["toImage", figure.layout.scene ? "resetCameraLastSave3d" : "resetScale2d"]],
  toImageButtonOptions: { filename: "moduland", scale: 2 },
};

// Plotly fits a scene to the chart's height, so the camera steps back for a narrow one.
const eye = figure.layout.scene?.camera.eye ?? {};
for (const axis in eye) eye[axis] *= Math.max(0.9, (1.7 * chart.clientHeight) / chart.clientWidth);

// On a phone, a legend at the side would leave the plot no room.
if (!figure.layout.scene && chart.clientWidth < 600) {
  const rows = Math.ceil(figure.data.length / 2);
  chart.style.height = `${chart.clientWidth + 60 + 19 * rows}px`;
  figure.layout.legend = { orientation: "h", yref: "container", y: 0, yanchor: "bottom", entrywidth: 0.5, entrywidthmode: "fraction" };
  figure.layout.margin = { l: 10, r: 10, t: 30, b: 50 };
}

const FINGER = 22; // pixels

// Each dot's place on the screen, and its address. Plotly has no public way to tell that in 3D.
function dots() {
  if (!figure.layout.scene) {
    return [...chart.querySelectorAll(".scatterlayer .point")].map((dot) => {
      const box = dot.getBoundingClientRect();
      return { x: box.x + box.width / 2, y: box.y + box.height / 2, address: dot.__data__.data };
    });
  }
  const { glplot, dataScale } = chart._fullLayout.scene._scene;
  const { model, view, projection } = glplot.cameraParams;
  const camera = [projection, view, model].map((each) => new DOMMatrix([...each])).reduce((a, b) => a.multiply(b));
  const box = glplot.canvas.getBoundingClientRect();
  const nodes = figure.data.find((trace) => trace.customdata);
  return nodes.customdata.map((address, i) => {
    const at = camera.transformPoint({ x: nodes.x[i] * dataScale[0], y: nodes.y[i] * dataScale[1], z: nodes.z[i] * dataScale[2] });
    return { x: box.x + (box.width * (1 + at.x / at.w)) / 2, y: box.y + (box.height * (1 - at.y / at.w)) / 2, address };
  });
}

// A finger hovers over nothing, and is wider than a dot.
function tapped({ x, y }) {
  const near = dots().map((dot) => ({ ...dot, far: Math.hypot(dot.x - x, dot.y - y) }));
  return near.filter(({ far }) => far <= FINGER).sort((a, b) => a.far - b.far)[0]?.address;
}

// In 3D Plotly reports a click as soon as the button goes down, which is also how a turn begins.
let hovered = null;
let pressed = null;
chart.addEventListener("pointerdown", (event) => (pressed = { address: hovered, x: event.x, y: event.y }), true);
addEventListener("pointerup", (event) => {
  const start = pressed;
  pressed = null;
  const byMouse = event.pointerType === "mouse";
  if (!start || event.target.closest(".modebar, .legend") || Math.hypot(event.x - start.x, event.y - start.y) >= (byMouse ? 4 : 10)) return;
  const address = byMouse ? start.address : tapped(start);
  if (address) location.assign(address);
});

const GAP = 2;
const touch = (a, b) => Math.abs(a.x - b.x) < (a.w + b.w) / 2 + GAP && Math.abs(a.y - b.y) < (a.h + b.h) / 2 + GAP;

function labels() {
  return [...chart.querySelectorAll(".annotation-text-g")].map((text) => {
    const { x, y, width: w, height: h } = text.getBoundingClientRect();
    return { text, index: Number(text.closest("[data-index]").dataset.index), x: x + w / 2, y: y + h / 2, w, h };
  });
}

// Only the browser knows where the hills are on the screen, and how wide their names are.
const offsets = [];
for (let up = 0; up < 14; up++) {
  for (let side = -8; side <= 8; side++) offsets.push({ ax: 24 * side, ay: -24 - 12 * up, far: Math.hypot(2.4 * side, up) });
}
offsets.sort((a, b) => a.far - b.far);

async function spreadNames() {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
  const notes = chart.layout.scene.annotations;
  const all = labels();
  const taken = all.filter(({ index }) => notes[index].showarrow === false);
  const frame = chart.getBoundingClientRect();
  const inside = ({ x, y, w, h }) => x - w / 2 > frame.left && x + w / 2 < frame.right && y - h / 2 > frame.top;
  const moves = {};
  for (const name of all.filter((label) => !taken.includes(label))) {
    const now = notes[name.index];
    const at = ({ ax, ay }) => ({ ...name, x: name.x - now.ax + ax, y: name.y - now.ay + ay });
    const clear = (offset) => !taken.some((other) => touch(at(offset), other));
    const best = offsets.find((offset) => clear(offset) && inside(at(offset))) ?? offsets.find(clear) ?? now;
    taken.push(at(best));
    for (const axis of ["ax", "ay"]) {
      if (best[axis] !== now[axis]) moves[`scene.annotations[${name.index}].${axis}`] = best[axis];
    }
  }
  if (Object.keys(moves).length) await Plotly.relayout(chart, moves);
}

// Among many dots a name must stay beside its own, so the lesser of two gives way.
function hideCovered() {
  const kept = [];
  for (const label of labels()) {
    const covers = kept.some((other) => touch(label, other));
    label.text.style.visibility = covers ? "hidden" : "";
    if (!covers) kept.push(label);
  }
}

Plotly.newPlot(chart, figure.data, figure.layout, config).then(async () => {
  if (figure.layout.scene) {
    chart.on("plotly_relayout", (change) => Object.keys(change).some((key) => key.includes("annotations")) || spreadNames());
    await spreadNames();
  } else {
    chart.on("plotly_afterplot", hideCovered);
    hideCovered();
  }
  chart.on("plotly_hover", ({ points }) => (hovered = points[0].customdata));
  chart.on("plotly_unhover", () => (hovered = null));
  chart.dataset.drawn = "true";
});
