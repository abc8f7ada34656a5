// Dragging a pile or a ship. The server says where it may go; this only draws that, and asks.

import { Refusal, get, words } from "./server.js";

const DRAGGED = ".reclaimers .task, .berths .call, .berths .queued";
const ROWS = { pile: "reclaimer", ship: "berth" };
const CLICK_PX = 5;
// A hand that drags straight down strays this far sideways, and means no other time.
const STRAY_PX = 14;
const SNAP_MINUTES = 5;
let drag = null;

export const isDragging = () => Boolean(drag?.layer);

// The pile or ship that a bar stands for.
export function subjectOf(element) {
  const shape = element.closest?.(".chart :is(.task:not([data-delivery]), .call, .queued)");
  const kind = shape?.matches(".task") ? "pile" : "ship";
  return shape && { kind, name: shape.dataset[kind] };
}

export function markPins(pinned) {
  for (const shape of document.querySelectorAll(".chart :is(.task:not([data-state=done]), .call)")) {
    const subject = subjectOf(shape);
    if (!subject || !pinned[subject.kind].includes(subject.name)) continue;
    const pin = document.createElementNS(shape.namespaceURI, "use");
    for (const name of ["x", "y"]) pin.setAttribute(name, shape.querySelector(".bar").getAttribute(name));
    pin.setAttribute("href", "#pin");
    pin.setAttribute("transform", "translate(3 2)");
    shape.classList.add("pinned");
    shape.append(pin);
  }
}

function box(className, text = "") {
  return drag.layer.appendChild(Object.assign(document.createElement("div"), { className, textContent: text }));
}

function put(element, { left, top, width, height }) {
  const pixels = (value) => (value === undefined ? "" : `${value}px`);
  Object.assign(element.style, { left: pixels(left), top: pixels(top), width: pixels(width), height: pixels(height) });
}

// A place's part of the window.
function areaOf({ row, start, end }) {
  const group = document.querySelector(`.row[data-${ROWS[drag.kind]}="${CSS.escape(row)}"]`);
  const { top, height } = group.querySelector(".ground").getBoundingClientRect();
  const chart = group.closest(".chart").getBoundingClientRect();
  const x = (minute, edge) => (minute == null ? edge : Math.min(Math.max(drag.charts.xOf(minute), chart.left), chart.right));
  const left = x(start, chart.left);
  return { left, top, height, width: x(end, chart.right) - left };
}

// Grey what is closed: whole places with their reasons, and for a pile the time before its own.
function shade() {
  for (const old of drag.layer.querySelectorAll(".closed")) old.remove();
  for (const place of drag.places) {
    place.area = areaOf(place);
    if (place.refusal) put(box("closed", place.area.width > 150 ? place.refusal : ""), place.area);
    else if (drag.kind === "pile") put(box("closed past"), areaOf({ row: place.row, end: drag.earliest }));
  }
}

function begin() {
  const own = drag;
  own.layer = Object.assign(document.createElement("div"), { id: "dragging" });
  document.body.append(own.layer);
  own.target = box("target");
  own.ghost = box("ghost", own.name);
  own.ghost.style.background = own.shape.querySelector(".bar").getAttribute("fill");
  own.tip = box("tip");
  own.shape.classList.add("lifted");
  document.getElementById("details").hidden = true;
  own.ready = own.asked.then((found) => {
    if (drag !== own) return;
    Object.assign(own, found);
    shade();
    follow();
  });
}

// The place under the pointer and, for a pile that has moved sideways, its new start.
function aim() {
  const { x, y } = drag.at;
  const place = drag.places.find(({ area }) =>
    y >= area.top && y < area.top + area.height && x >= area.left && x <= area.left + area.width);
  if (drag.kind === "ship" || Math.abs(x - drag.from.x) < STRAY_PX) return { place, start: null };
  const was = Number(drag.shape.dataset.start);
  const minute = was + drag.charts.minuteAt(x) - drag.charts.minuteAt(drag.from.x);
  const start = Math.max(Math.round(minute / SNAP_MINUTES) * SNAP_MINUTES, drag.earliest);
  return { place, start: start === was ? null : start, isTooSoon: minute < drag.earliest };
}

function refusalOf({ place, start, isTooSoon }) {
  if (!place?.is_current || start !== null) return place?.refusal;
  return isTooSoon ? words.notSooner : words.unmoved;
}

function follow() {
  const { at, from, bar, ghost, tip, target } = drag;
  const aimed = aim();
  const { place, start } = aimed;
  const refusal = refusalOf(aimed);
  const left = drag.kind === "ship" || !place ? bar.left + at.x - from.x : start === null ? bar.left : drag.charts.xOf(start);
  put(ghost, { left, top: bar.top + at.y - from.y, width: bar.width, height: bar.height });
  target.hidden = !place || Boolean(refusal);
  tip.hidden = !place;
  if (!place) return;
  put(target, place.area);
  tip.classList.toggle("refused", Boolean(refusal) && !place.is_current);
  const time = start === null || refusal ? null : timeWords(start);
  tip.textContent = refusal ?? (time ? words.held.replace(/\{(\w+)\}/g, (_, name) => ({ place: place.words, time })[name]) : place.words);
  put(tip, { left: Math.min(at.x + 14, innerWidth - tip.offsetWidth - 24), top: at.y + 22 });
}

// The server knows the terminal's clock. Until it has answered, the last time stands.
function timeWords(minute) {
  const own = drag;
  if (own.time.minute !== minute && !own.time.isAsked) {
    own.time.isAsked = true;
    get(`moment/${minute}`).then((answer) => {
      own.time = { minute, text: answer.words };
      if (drag === own) follow();
    }, () => {});
  }
  return own.time.text;
}

function end() {
  drag?.layer?.remove();
  drag?.shape.classList.remove("lifted");
  drag = null;
}

export function enableDragging({ charts, send, tell }) {
  let hasDragged = false;

  function give(error) {
    end();
    if (!(error instanceof Refusal)) throw error;
    tell(error.lines);
  }

  document.addEventListener("pointerdown", (event) => {
    const shape = event.target.closest(DRAGGED);
    hasDragged = false;
    if (!shape || event.button !== 0 || !charts()) return;
    event.preventDefault();
    const subject = subjectOf(shape);
    const asked = subject ? get(`places/${subject.kind}`, { name: subject.name }) : Promise.reject(new Refusal([words.train]));
    asked.catch(() => {}); // Told only if this becomes a drag.
    const from = { x: event.clientX, y: event.clientY };
    const bar = shape.querySelector(".bar").getBoundingClientRect();
    drag = { ...subject, shape, asked, from, bar, at: from, charts: charts(), places: [], time: {} };
  }, true);

  document.addEventListener("pointermove", (event) => {
    if (!drag || drag.isDropped) return;
    drag.at = { x: event.clientX, y: event.clientY };
    if (!drag.layer) {
      if (Math.hypot(drag.at.x - drag.from.x, drag.at.y - drag.from.y) < CLICK_PX) return;
      hasDragged = true;
      tell();
      begin();
      drag.ready.catch(give);
    }
    follow();
  });

  document.addEventListener("pointerup", async () => {
    const own = drag;
    if (!own?.layer) return end();
    own.isDropped = true;
    await own.ready.catch(() => {});
    if (drag !== own) return;
    const aimed = aim();
    const { place, start } = aimed;
    const refusal = refusalOf(aimed);
    if (place && !refusal) await send(own.kind, { name: own.name, row: place.row, before: place.before, start });
    else if (refusal && refusal !== words.unmoved) tell([refusal]);
    end();
  });

  document.addEventListener("pointercancel", end);
  document.addEventListener("keydown", (event) => event.key === "Escape" && end());
  document.addEventListener("scroll", () => isDragging() && !drag.isDropped && (shade(), follow()));
  // The click that ends a drag must not pick out a ship.
  document.addEventListener("click", (event) => hasDragged && event.target.closest(".chart") && event.preventDefault(), true);
}
