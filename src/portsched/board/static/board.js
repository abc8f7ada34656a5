// The page: shows what the server has drawn, and sends it the planner's steps.

import { mount } from "../report.js";
import { enableDragging, isDragging, markPins, subjectOf } from "./drag.js";
import { enableForms, showErrors } from "./forms.js";
import { Refusal, download, get, post, words } from "./server.js";

const [bar, main, dialog, alert, picker, changed] =
  ["bar", "main", "dialog", "alert", "files", "changed"].map((id) => document.getElementById(id));
const PULSE_MS = { searching: 200, idle: 2000 };
const TABLES_AFTER_MS = 350;
let shown = { revision: -1 };
let charts = null;
let timers = {};
let isBusy = false;
// The files that were dropped, to notice when they change, and whether the next keep the edits.
let dropped = [];
let isReloading = false;

function later(name, work, delay) {
  clearTimeout(timers[name]);
  timers[name] = setTimeout(work, delay);
}

// The HTML is the server's own, in which users' text is escaped.
function show(view) {
  const focused = selectorOf(document.activeElement);
  const isNewScreen = view.screen !== shown.screen;
  shown = view;
  document.body.classList.toggle("searching", view.searching);
  charts?.stop();
  bar.innerHTML = view.bar;
  // Mounting measures the page several times, so the shapes are laid out only when it is done.
  main.classList.add("mounting");
  main.innerHTML = view.main;
  for (const frame of main.querySelectorAll(".ships .frame")) {
    frame.style.containIntrinsicHeight = `auto ${frame.firstElementChild.getAttribute("height")}px`;
  }
  charts = document.getElementById("charts") ? mount(charts) : null;
  markPins(view.pinned);
  main.classList.remove("mounting");
  if (isNewScreen) scrollTo(0, 0);
  refocus(focused);
  document.getElementById("spoken").textContent = document.getElementById("outcome")?.textContent ?? "";
  later("tables", () => showTables().catch(() => {}), TABLES_AFTER_MS);
  later("pulse", pulse, PULSE_MS.searching);
  main.dataset.revision = view.revision;
}

async function showTables() {
  const holder = document.getElementById("tables");
  if (!holder || shown.searching) return;
  const { revision, html } = await get("tables");
  if (revision === shown.revision) holder.innerHTML = html;
}

// The keyboard keeps its place when the page is drawn again.
function selectorOf(element) {
  if (element === document.body) return null;
  const subject = subjectOf(element);
  if (!subject) return element.id ? `#${CSS.escape(element.id)}` : "h1";
  const shape = subject.kind === "pile" ? ".reclaimers .task:not([data-delivery], [data-state=done])" : ".call";
  return `${shape}[data-${subject.kind}="${CSS.escape(subject.name)}"]`;
}

function refocus(selector) {
  if (!selector) return;
  const element = document.querySelector(`${selector}:not(:disabled)`) ?? document.getElementById("search");
  element?.focus({ preventScroll: true });
}

function tell(lines = []) {
  alert.hidden = !lines.length;
  showErrors(alert.firstElementChild, lines);
}

// One thing at a time. A refusal is told where the planner is looking.
async function attempt(work) {
  if (isBusy) return;
  isBusy = true;
  main.setAttribute("aria-busy", "true");
  tell();
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.status === 409) {
      dialog.close();
      show(await get("view"));
    }
    if (dialog.open) showErrors(dialog.querySelector(".errors"), error.lines);
    else tell(error.lines);
  } finally {
    isBusy = false;
    main.removeAttribute("aria-busy");
  }
}

async function step(path, body) {
  const view = await post(path, shown.revision, body);
  dialog.close();
  show(view);
}

async function pulse() {
  const asked = shown;
  try {
    const now = await get("pulse");
    if (alert.textContent.includes(words.offline)) tell();
    document.getElementById("progress")?.replaceChildren(now.progress);
    changed.hidden = now.searching || !(now.changed || await droppedHaveChanged());
    const isNews = now.revision !== shown.revision || now.searching !== shown.searching;
    // Under an open form the page stays, so that the server can refuse what was decided on old work.
    const isIdle = () => asked === shown && !isBusy && !dialog.open && !isDragging();
    if (isNews && isIdle()) {
      const view = await get("view");
      if (isIdle()) show(view);
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    tell(error.lines);
  } finally {
    later("pulse", pulse, shown.searching ? PULSE_MS.searching : PULSE_MS.idle);
  }
}

// A browser tells no path, but it refuses to read a file that has been saved since it was chosen.
const droppedHaveChanged = () =>
  Promise.all(dropped.map((file) => file.slice(0, 1).arrayBuffer())).then(() => false, () => true);

async function openFiles(files) {
  if (!files.length) return;
  if (files.reduce((sum, file) => sum + file.size, 0) > words.most - 65536) throw new Refusal([words.tooLarge]);
  const form = new FormData();
  for (const file of files) form.append("files", file);
  if (isReloading || document.getElementById("keep")?.checked) form.append("keep", "");
  await step("open", form);
  dropped = shown.watched ? [] : files;
  changed.hidden = true;
}

function choose(keepEdits) {
  isReloading = keepEdits;
  picker.click();
}

async function openDialog(path, query) {
  dialog.innerHTML = (await get(path, query)).html;
  dialog.showModal();
}

const actions = {
  open: async () => show(await get("view", { screen: "open" })),
  screen: async (screen) => show(await get("view", { screen })),
  choose: () => choose(false),
  example: (name) => step("example", { name }).then(() => { dropped = []; }),
  reload: (keep) => (dropped.length ? choose(Boolean(keep)) : step("reload", { keep: Boolean(keep) })),
  remove: (number) => step("remove", { number: Number(number) }),
  stop: () => post("stop", shown.revision),
  shift: () => openDialog("shift"),
  close: () => dialog.close(),
  hush: () => {},
  download: (kind) => {
    document.getElementById("downloads")?.hidePopover();
    return download(kind);
  },
  ...Object.fromEntries(["search", "undo", "redo", "dismiss"].map((name) => [name, () => step(name)])),
};

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-do]");
  const action = actions[button?.dataset.do];
  // Stop takes the place of the button that starts a search, so a double click must not reach it.
  if (action && !(event.detail > 1 && button.id === "search")) attempt(() => action(button.value));
});

document.addEventListener("keydown", (event) => {
  if (dialog.open || isDragging()) return;
  const subject = subjectOf(event.target);
  const key = event.key.toLowerCase();
  if (key === "enter" && subject && !shown.searching) {
    attempt(() => openDialog(`places/${subject.kind}`, { name: subject.name }));
  } else if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y")) {
    document.getElementById(key === "y" || event.shiftKey ? "redo" : "undo")?.click();
  } else {
    return;
  }
  event.preventDefault();
}, true);

picker.addEventListener("change", () => {
  const files = [...picker.files];
  picker.value = "";
  attempt(() => openFiles(files));
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("receiving", type === "dragover");
    if (type !== "drop") return;
    const files = [...event.dataTransfer.files];
    isReloading = !changed.hidden && files.every((file) => dropped.some((old) => old.name === file.name));
    attempt(() => openFiles(files));
  });
}

const send = (path, body) => attempt(() => step(path, body));
enableForms(send);
enableDragging({ charts: () => (shown.searching || isBusy ? null : charts), send, tell });
attempt(async () => show(await get("view")));
