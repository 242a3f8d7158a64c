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

// In 3D Plotly reports a click as soon as the button goes down, which is also how a turn begins.
let hovered = null;
let pressed = null;
chart.addEventListener("pointerdown", (event) => (pressed = { address: hovered, x: event.x, y: event.y }), true);
addEventListener("pointerup", (event) => {
  if (pressed?.address && Math.hypot(event.x - pressed.x, event.y - pressed.y) < 4) location.assign(pressed.address);
  pressed = null;
});

Plotly.newPlot(chart, figure.data, figure.layout, config).then(() => {
  chart.on("plotly_hover", ({ points }) => (hovered = points[0].customdata));
  chart.on("plotly_unhover", () => (hovered = null));
  chart.dataset.drawn = "true";
});
