// The forms: matching headings, moving a pile or a ship from the keyboard, and a shift's report.

import { Refusal, get } from "./server.js";

export function showErrors(holder, lines) {
  holder.replaceChildren(...lines.map((line) => Object.assign(document.createElement("p"), { textContent: line })));
}

const cellsOf = (row) => Object.fromEntries([...row.querySelectorAll("[name]")].map((cell) => [cell.name, cell.value]));
const tablesOf = (form) =>
  Object.fromEntries([...form.querySelectorAll("[data-rows]")].map((body) => [body.dataset.rows, [...body.rows].map(cellsOf)]));

function placeOf(form) {
  const { value: row, dataset: { before = null } } = form.querySelector(":checked");
  const { start } = form.elements;
  const isRetimed = start && start.value.trim() && start.value !== start.defaultValue;
  return { name: form.dataset.name, row, before, start: isRetimed ? start.value : null };
}

const isEdited = (row) => [...row.querySelectorAll("input, option")].some((each) =>
  each.matches("input") ? each.value !== each.defaultValue : each.selected !== each.defaultSelected && each.index > 0);
const keyOf = (row) => row.querySelector("[name]").value;

// Enter asks twice, by a change and a submit. A second answer would take the cell being typed in.
let asked = 0;

// Fill in what the plan had done by the time that was typed. Rows that were corrected stay.
async function fillIn(form) {
  const { now } = form.elements;
  const typed = now.value;
  const turn = ++asked;
  const errors = form.querySelector(".errors");
  const fresh = document.createElement("template");
  try {
    fresh.innerHTML = (await get("shift", { now: typed })).html;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return showErrors(errors, error.lines);
  }
  if (now.value !== typed || turn !== asked) return;
  const [old, happened] = [form, fresh.content].map((root) => root.querySelector("#happened"));
  for (const body of old.querySelectorAll("[data-rows]")) {
    const target = happened.querySelector(`[data-rows="${body.dataset.rows}"]`);
    const planned = [...target.rows];
    for (const row of [...body.rows].filter(isEdited)) {
      const twin = planned.findLast((other) => keyOf(other) === keyOf(row));
      if (twin?.parentNode) twin.replaceWith(row);
      else target.append(row);
    }
  }
  old.replaceWith(happened);
  now.value = happened.dataset.now;
  showErrors(errors, []);
}

export function enableForms(send) {
  document.addEventListener("submit", (event) => {
    event.preventDefault();
    const form = event.target;
    const { now } = form.elements;
    if (form.dataset.name !== undefined) send(form.dataset.form, placeOf(form));
    // Nothing is confirmed that the planner has not been shown.
    else if (now && (document.activeElement === now || now.value !== form.querySelector("#happened").dataset.now)) fillIn(form);
    else send(form.dataset.form, { now: now?.value, ...tablesOf(form) });
  });

  document.addEventListener("change", ({ target }) => {
    if (target.name === "now") fillIn(target.form);
    // A time is easier to correct than to type.
    const time = target.closest("[data-rows=late] tr, [data-rows=down] tr")?.querySelector("[name=berthing], [name=end]");
    if (time && target.matches("select")) {
      time.value = target.value && (target.selectedOptions[0].dataset.fills ?? (time.value || target.form.elements.now.value));
    }
  });

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.do === "strike") {
      target.closest("table").parentNode.querySelector(".add").focus({ preventScroll: true });
      // A ship that has not moored has not been loaded either.
      const ship = target.closest("[data-rows=calls] tr")?.querySelector("[type=hidden]")?.value;
      for (const row of target.form.querySelectorAll("[data-loads]")) if (row.dataset.loads === ship) row.remove();
      target.closest("tr").remove();
    } else if (target.dataset.do === "add") {
      const template = target.previousElementSibling;
      const [body] = template.previousElementSibling.tBodies;
      body.append(template.content.cloneNode(true));
      body.lastElementChild.querySelector("select").focus();
    }
  });
}
