// A task's or a stay's details on hover and on focus, and one ship picked out everywhere.

const details = document.getElementById("details");
const shipList = document.getElementById("ship");
// A bar names the table row that holds its details.
const BARS = "[data-row]";
const barsOf = (row) => charts.querySelectorAll(`[data-row="${row}"]`);
let pointed = null;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const copied = (cell) => [...cell.childNodes].map((node) => node.cloneNode(true));

function point(task) {
  for (const bar of charts.querySelectorAll(".pointed")) bar.classList.remove("pointed");
  pointed = task;
  details.hidden = !task;
  if (!task) return;
  for (const bar of barsOf(task.dataset.row)) bar.classList.add("pointed");
  const row = document.getElementById(task.dataset.row);
  details.replaceChildren(...(row ? factsOf(row) : task.ariaLabel.split("\n").map((line) => element("div", line))));
  placeDetails();
}

function factsOf(row) {
  const [name, ...cells] = row.cells;
  const [, ...headings] = row.closest("table").rows[0].cells;
  const facts = cells.flatMap((cell, index) =>
    cell.textContent.trim() ? [element("dt", headings[index].textContent), element("dd", ...copied(cell))] : []);
  return [element("strong", ...copied(name)), element("dl", ...facts)];
}

// Below the bar where there is room and otherwise above it, and never off the screen.
function placeDetails() {
  if (!pointed) return;
  const bar = pointed.querySelector(".bar").getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = details;
  const left = Math.max(bar.left, firstChart.getBoundingClientRect().left);
  const top = bar.bottom + 8 + height < innerHeight ? bar.bottom + 8 : bar.top - 8 - height;
  details.style.left = `${clamp(left, 8, document.documentElement.clientWidth - width - 8)}px`;
  details.style.top = `${Math.max(top, 8)}px`;
}

function choose(ship) {
  for (const part of document.querySelectorAll(".chosen")) part.classList.remove("chosen");
  for (const part of document.querySelectorAll(`[data-ship="${CSS.escape(ship)}"]`)) part.classList.add("chosen");
  document.body.classList.toggle("choosing", ship !== "");
  shipList.value = ship;
}

// Each chart is one stop for the Tab key, and the arrow keys move within it.
function focusTask(task) {
  task.closest(".chart").querySelector('[tabindex="0"]').setAttribute("tabindex", "-1");
  task.setAttribute("tabindex", "0");
  bringIntoView(task.querySelector(".bar"));
  task.focus();
}

function neighbour(task, key) {
  const tasks = [...task.closest(".chart").querySelectorAll(BARS)];
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step) return tasks[tasks.indexOf(task) + step];
  const rows = [...new Set(tasks.map((other) => other.parentNode))];
  const row = rows[rows.indexOf(task.parentNode) + { ArrowUp: -1, ArrowDown: 1 }[key]];
  const start = (other) => extent(other.querySelector(".bar"))[0];
  const distance = (other) => Math.abs(start(other) - start(task));
  return [...(row?.querySelectorAll(BARS) ?? [])].sort((a, b) => distance(a) - distance(b))[0];
}

for (const chart of charts.querySelectorAll(".chart")) {
  chart.querySelectorAll(BARS).forEach((task, index) => {
    const title = task.querySelector("title");
    task.setAttribute("aria-label", title.textContent);
    task.setAttribute("role", "img");
    task.setAttribute("tabindex", index ? "-1" : "0");
    title.remove(); // or the browser's own tooltip would cover ours
  });
}

// Not "pointerover", which also comes when a link scrolls a chart under a resting mouse.
for (const type of ["pointermove", "pointerdown"]) {
  charts.addEventListener(type, (event) => {
    const bar = event.target.closest(BARS);
    if (bar !== pointed) point(bar);
  });
}
charts.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
charts.addEventListener("focusin", (event) => {
  const task = event.target.closest(BARS);
  if (task?.matches(":focus-visible")) bringIntoView(task.querySelector(".bar"));
  point(task);
});
charts.addEventListener("focusout", () => point(null));
charts.addEventListener("viewchange", placeDetails);
listen(window, "scroll", placeDetails);
charts.addEventListener("keydown", (event) => {
  const task = event.target.closest(BARS);
  if (!task || event.defaultPrevented) return;
  if (event.key.startsWith("Arrow") && !event.altKey) {
    focusTask(neighbour(task, event.key) ?? task);
  } else if (event.key === "Enter" || event.key === " ") {
    toggleShip(task);
  } else {
    return;
  }
  event.preventDefault();
});

function toggleShip(target) {
  const ship = target.closest("[data-ship]")?.dataset.ship;
  if (ship !== undefined) choose(ship === shipList.value ? "" : ship);
}

listen(document, "click", (event) => {
  const link = event.target.closest("[data-show]");
  const [task] = link ? barsOf(link.dataset.show) : [];
  if (task) {
    event.preventDefault();
    task.closest("section").scrollIntoView({ block: "center" });
    focusTask(task);
  } else if (!event.defaultPrevented && event.target.closest(".chart, #ships, #minutes, #laytime")) {
    toggleShip(event.target);
  }
});
listen(document, "keydown", (event) => {
  if (event.key !== "Escape") return;
  choose("");
  point(null);
});
choose("");
shipList.addEventListener("change", () => {
  choose(shipList.value);
  const stay = charts.querySelector(".stay.chosen rect");
  if (stay) bringIntoView(stay);
});
