// Zoom and pan. Every chart shows the same part of the axis: from `view.from`, 1 / `view.zoom` of it.

const charts = document.getElementById("charts");
const slider = document.getElementById("pan");
const part = document.getElementById("part");
const firstMinute = Number(charts.dataset.start);
const minutes = charts.dataset.end - firstMinute;
const widths = charts.dataset.widths.split(" ").map(Number);
const pageWidth = Number(charts.dataset.page);
const legibleWidth = Number(charts.dataset.legible);
const ZOOM_STEP = 1.6;
const MANY_SHAPES = 2500;
const DAY_LABEL_WIDTH = 70;
const WHEEL_REST_MS = 150;
const view = { zoom: 1, from: 0 };
const drawn = { ...view };
let redraw = null;

for (const name of ["gutter", "head"]) document.documentElement.style.setProperty(`--${name}`, `${charts.dataset[name]}px`);

const firstChart = charts.querySelector(".chart");
const firstDay = firstChart.querySelector(".first-day").textContent;
const midnights = [...firstChart.querySelectorAll(".days .tick")]
  .map((tick) => ({ at: parseFloat(tick.getAttribute("x")) / 100, label: tick.textContent }))
  .sort((a, b) => a.at - b.at);

// The page brings its sentences in the reader's language, with gaps for the values.
const say = (key, values) => charts.dataset[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const shownWidth = () => parseFloat(getComputedStyle(firstChart).width) || pageWidth;
const deepestZoom = () => Math.max(1, widths.at(-1) / shownWidth());

// Stretch the charts under `root`, which are `width` pixels wide, and show the labels that fit.
function frame(root, { zoom, from }, width) {
  for (const plot of root.querySelectorAll(".plot")) {
    const stretched = `${100 * zoom}%`;
    // Only a change of width lays the chart out again, so panning is cheap.
    if (plot.getAttribute("width") !== stretched) plot.setAttribute("width", stretched);
    plot.parentNode.setAttribute("transform", `translate(${-from * zoom * width} 0)`);
  }
  widths.forEach((needed, level) => root.classList.toggle(`fits${level}`, needed <= zoom * width));
  // Half a date would be misread, so a label that the window's edge would cut is left out.
  for (const tick of root.querySelectorAll(".tick")) {
    const x = (extent(tick)[0] - from) * zoom * width;
    const [before, after] = tick.hasAttribute("dx") ? [0, 7 * tick.textContent.length] : [16, 16];
    tick.classList.toggle("cut", (x < before && x > -after) || (x > width - after && x < width + before));
  }
  const day = dayAtLeftEdge(from, zoom * width);
  for (const label of root.querySelectorAll(".first-day")) {
    if (label.textContent !== day) label.textContent = day;
    label.style.display = "inline";
  }
}

// The day whose midnight has moved out of sight, if each day has a label and this one has room.
function dayAtLeftEdge(from, width) {
  const days = minutes / 1440;
  const next = midnights.find((midnight) => midnight.at >= from)?.at ?? 1;
  if (days > 1.1 * (midnights.length + 2) || (next - from) * width < DAY_LABEL_WIDTH) return "";
  return midnights.findLast((midnight) => midnight.at < from)?.label ?? firstDay;
}

function spanWords(span) {
  const [unit, size] = span >= 2880 ? ["days", 1440] : span >= 120 ? ["hours", 60] : ["minutes", 1];
  return say(unit, { number: Math.round(span / size) });
}

function moveView(zoom, from) {
  clearTimeout(redraw);
  view.zoom = clamp(zoom, 1, deepestZoom());
  view.from = clamp(from, 0, 1 - 1 / view.zoom);
}

function stretch(transform) {
  for (const chart of charts.querySelectorAll(".chart")) chart.style.transform = transform;
}

// A large plan is slow to lay out, so its picture is only stretched until the wheel rests.
function sketch(zoom, from) {
  moveView(zoom, from);
  const shift = (drawn.from - view.from) * view.zoom * shownWidth();
  stretch(`translateX(${shift}px) scaleX(${view.zoom / drawn.zoom})`);
  redraw = setTimeout(show, WHEEL_REST_MS, view.zoom, view.from);
}

function show(zoom, from) {
  moveView(zoom, from);
  Object.assign(drawn, view);
  stretch("");
  frame(charts, view, shownWidth());
  const whole = view.zoom === 1;
  charts.classList.toggle("zoomed", !whole);
  slider.value = whole ? 0 : view.from / (1 - 1 / view.zoom);
  slider.disabled = whole;
  part.value = whole ? "" : say("showing", { part: spanWords(minutes / view.zoom), whole: spanWords(minutes) });
  charts.dispatchEvent(new Event("viewchange"));
}

// Zoom about a point, which is a share of the visible width.
function zoomBy(factor, about = 0.5, draw = show) {
  const zoom = clamp(view.zoom * factor, 1, deepestZoom());
  draw(zoom, view.from + about / view.zoom - about / zoom);
}

function panBy(pixels) {
  show(view.zoom, view.from + pixels / shownWidth() / view.zoom);
}

// Where a bar starts and ends, as shares of the axis.
function extent(rect) {
  const [x, width] = ["x", "width"].map((name) => parseFloat(rect.getAttribute(name) ?? 0) / 100);
  return [x, x + width];
}

function bringIntoView(rect) {
  const [start, end] = extent(rect);
  if (start < view.from || end > view.from + 1 / view.zoom) {
    show(view.zoom, Math.min(start, (start + end) / 2 - 0.5 / view.zoom));
  }
}

// Between minutes and the window's pixels, for a script that drags bars.
const leftEdge = () => firstChart.parentNode.getBoundingClientRect().right - shownWidth();
const minuteAt = (x) => firstMinute + minutes * (view.from + (x - leftEdge()) / shownWidth() / view.zoom);
const xOf = (minute) => leftEdge() + ((minute - firstMinute) / minutes - view.from) * view.zoom * shownWidth();
// The whole plan has no limits, so that it stays whole when the plan changes.
const shownMinutes = () => view.zoom === 1 ? [] : [view.from, view.from + 1 / view.zoom].map((at) => firstMinute + minutes * at);
const showMinutes = (from = firstMinute, to = firstMinute + minutes) => show(minutes / (to - from), (from - firstMinute) / minutes);

function pointerShare(event) {
  return clamp((event.clientX - leftEdge()) / shownWidth(), 0, 1);
}

charts.addEventListener("wheel", (event) => {
  const unit = event.deltaMode ? 30 : 1;
  const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
  if (event.ctrlKey || event.metaKey) {
    const factor = Math.exp(-clamp(event.deltaY * unit, -40, 40) / 100);
    zoomBy(factor, pointerShare(event), isLarge ? sketch : show);
  } else if (view.zoom > 1 && (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))) {
    panBy(sideways * unit);
  } else {
    return;
  }
  event.preventDefault();
}, { passive: false });

let dragX = null;
charts.addEventListener("pointerdown", (event) => {
  dragX = event.button === 0 && !event.defaultPrevented && view.zoom > 1 ? event.clientX : null;
});
charts.addEventListener("pointermove", (event) => {
  if (dragX === null || !event.buttons) return;
  if (!charts.hasPointerCapture(event.pointerId) && Math.abs(event.clientX - dragX) < 4) return;
  charts.setPointerCapture(event.pointerId);
  panBy(dragX - event.clientX);
  dragX = event.clientX;
});
listen(window, "pointerup", () => { dragX = null; });
charts.addEventListener("dblclick", (event) => zoomBy(2, pointerShare(event)));
charts.addEventListener("keydown", (event) => {
  const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 }[event.key];
  if (factor === undefined || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
  zoomBy(factor);
  const bar = event.target.querySelector(".bar");
  if (bar) bringIntoView(bar);
});

document.getElementById("zoom-in").addEventListener("click", () => zoomBy(ZOOM_STEP, view.from && 0.5));
document.getElementById("zoom-out").addEventListener("click", () => zoomBy(1 / ZOOM_STEP));
document.getElementById("zoom-fit").addEventListener("click", () => show(1, 0));
slider.addEventListener("input", () => show(view.zoom, slider.value * (1 - 1 / view.zoom)));
listen(window, "resize", () => show(view.zoom, view.from));

document.body.classList.add("scripted");
document.querySelector(".toolbar").hidden = false;
// A crowded plan opens on a first part that can be read, not on a whole that cannot.
const crowding = legibleWidth / shownWidth();
show(crowding > 1.6 ? 1.25 * crowding : 1, 0);

// In a large plan, what is well out of sight is left out once the view moves, to keep that smooth.
const boxes = [...charts.querySelectorAll(".bar, .band rect, .tick")]
  .map((shape) => [shape.matches(".tick") ? shape : shape.parentNode, ...extent(shape)]);
const isLarge = boxes.length > MANY_SHAPES;
if (isLarge) {
  charts.addEventListener("viewchange", () => {
    const [from, to] = [view.from - 0.15 / view.zoom, view.from + 1.15 / view.zoom];
    for (const [group, start, end] of boxes) group.classList.toggle("away", end < from || start > to);
  });
}
