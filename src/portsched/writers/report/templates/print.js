// Paper cannot zoom. It gets the whole plan and, if that is crowded, the charts again in parts.

const MOST_PARTS = 12;
const PAPER_WIDTH = 1060; // as in the style sheet
const printedWidth = Math.max(pageWidth, PAPER_WIDTH - parseFloat(getComputedStyle(firstChart).marginLeft));

function sheet(part, parts) {
  const copy = element("div");
  for (const section of charts.children) {
    copy.append(section.cloneNode(true));
  }
  const [from, to] = [part / parts, (part + 1) / parts];
  for (const shape of copy.querySelectorAll(".bar, .band rect")) {
    const [start, end] = extent(shape);
    if (end < from - 0.01 || start > to + 0.01) shape.parentNode.remove();
  }
  for (const heading of copy.querySelectorAll("h2")) {
    heading.textContent = say("printed", { heading: heading.textContent, part: part + 1, parts });
  }
  frame(copy, { zoom: parts, from }, printedWidth);
  return copy;
}

listen(window, "beforeprint", () => {
  document.getElementById("sheets")?.remove();
  frame(charts, { zoom: 1, from: 0 }, printedWidth);
  const parts = Math.ceil(1.2 * legibleWidth / printedWidth);
  if (legibleWidth < 1.25 * pageWidth || parts > MOST_PARTS) return;
  const sheets = element("div", ...Array.from({ length: parts }, (_, part) => sheet(part, parts)));
  sheets.id = "sheets";
  charts.after(sheets);
});
listen(window, "afterprint", () => {
  document.getElementById("sheets")?.remove();
  show(view.zoom, view.from);
});
