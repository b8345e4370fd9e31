// The editor of schematics and templates: its tools, its keys, and who else is at work.

/** @import { Pair } from "../types.js" */
import { Failure, apiURL, post } from "../../api.js";
import { find, findAll, root, setText } from "../../dom.js";
import { t } from "../../i18n.js";
import { frame, startCanvas } from "./canvas.js";
import { copy, duplicate, nudge, paste, remove, rotate, selectedElements } from "./edits.js";
import { GRID } from "./geometry.js";
import { startInspector } from "./inspector.js";
import { allKeys, apiPath, canRedo, canUndo, inLanguage, onChange, redo, select, selection, setup, sheet, undo } from "./model.js";
import { startPalette } from "./palette.js";
import { endPipe, isSnapping, startPointer, toggleGrid } from "./pointer.js";
import { saveNow, startSaving } from "./saving.js";

const ATTEND_EVERY = 10_000;

/** Each tool, and whether it has anything to work on. @type {Record<string, [() => unknown, () => boolean]>} */
const TOOLS = {
  undo: [undo, canUndo],
  redo: [redo, canRedo],
  rotate: [rotate, () => selectedElements().length > 0],
  duplicate: [duplicate, () => selection.size > 0],
  remove: [remove, () => selection.size > 0],
  grid: [toggleGrid, () => true],
};

/** A ^ stands for Ctrl, or on a Mac for Command. @type {Record<string, () => unknown>} */
const KEYS = {
  "^z": undo, "^Z": redo, "^y": redo, "^c": copy, "^v": paste, "^d": duplicate, "^s": saveNow, "^a": () => select(allKeys()),
  "^x": () => copy() && remove(), r: rotate, g: toggleGrid, Delete: remove, Backspace: remove, Escape: () => endPipe(false) || select([]),
};

/** @type {Record<string, Pair>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function showTools() {
  for (const tool of findAll("[data-action]")) tool.toggleAttribute("disabled", !TOOLS[tool.dataset.action ?? ""][1]());
  find("[data-action=grid]").ariaPressed = String(isSnapping());
  setText(find("#editor h1"), sheet.name || inLanguage(sheet.title) || setup.id);
}

/** Returns what a key does, if anything. @param {KeyboardEvent} event */
function actionOf({ key, ctrlKey, metaKey, shiftKey, altKey, target }) {
  const focused = target instanceof SVGElement ? target.dataset.key : undefined;
  if (altKey || document.querySelector(":modal") || (target instanceof Element && target.matches("input, select"))) return undefined;
  if (key === "Enter" && find("#canvas").querySelector(".piping")) return () => endPipe(true);
  if (focused && (key === "Enter" || key === " ")) return () => select(shiftKey ? [...selection, focused] : [focused]);
  if (ARROWS[key] && selection.size && (target === document.body || (target instanceof Node && frame.contains(target)))) {
    const step = shiftKey || !isSnapping() ? 1 : GRID;
    return () => nudge([ARROWS[key][0] * step, ARROWS[key][1] * step]);
  }
  const letter = key.length > 1 ? key : shiftKey ? key.toUpperCase() : key.toLowerCase();
  return KEYS[(ctrlKey || metaKey ? "^" : "") + letter];
}

/** Tells the server that this window is open, and warns of others. */
function attend() {
  const window = Math.random().toString(36).slice(2);
  async function beat() {
    /** @type {{others: string[]} | Failure} */
    const answer = await post(`${apiPath}/editors`, { window });
    if (answer instanceof Failure) return;
    const names = answer.others.map((name) => (name === setup.user ? t("editor.yourself") : name));
    setText(find("#company"), names.length ? t("editor.company", { Names: names.join(", ") }) : "");
  }
  beat();
  setInterval(beat, ATTEND_EVERY);
  addEventListener("focus", beat);
  addEventListener("pagehide", () => fetch(apiURL(`${apiPath}/editors`), {
    method: "POST", keepalive: true, body: JSON.stringify({ window, leaving: true }), headers: { "X-CSRF-Token": root.dataset.csrf ?? "" },
  }).catch(() => {})); // the seat then runs out by itself
}

for (const tool of findAll("[data-action]")) {
  tool.addEventListener("click", () => {
    TOOLS[tool.dataset.action ?? ""][0]();
    showTools();
  });
}
addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  action();
  showTools();
});
onChange(showTools);
startCanvas();
startPointer();
startPalette();
startInspector();
startSaving();
showTools();
attend();
