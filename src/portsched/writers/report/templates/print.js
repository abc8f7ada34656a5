// Paper cannot zoom. It gets the whole plan and, if that is crowded, the Gantt charts in parts.

const MOST_PARTS = 12;

function sheet(part, parts) {
  const copy = element("div");
  for (const section of charts.querySelectorAll(".reclaimers, .ships")) {
    copy.append(section.cloneNode(true));
  }
  const [from, to] = [part / parts, (part + 1) / parts];
  for (const task of copy.querySelectorAll(".task")) {
    const [start, end] = extent(task.querySelector(".bar"));
    if (end < from - 0.01 || start > to + 0.01) task.remove();
  }
  for (const heading of copy.querySelectorAll("h2")) heading.append(`, part ${part + 1} of ${parts}`);
  frame(copy, { zoom: parts, from }, pageWidth);
  return copy;
}

addEventListener("beforeprint", () => {
  document.getElementById("sheets")?.remove();
  frame(charts, { zoom: 1, from: 0 }, pageWidth);
  const parts = Math.ceil(legibleWidth / pageWidth);
  if (legibleWidth < 1.25 * pageWidth || parts > MOST_PARTS) return;
  const sheets = element("div", ...Array.from({ length: parts }, (_, part) => sheet(part, parts)));
  sheets.id = "sheets";
  charts.after(sheets);
});
addEventListener("afterprint", () => {
  document.getElementById("sheets")?.remove();
  show(view.zoom, view.from);
});
