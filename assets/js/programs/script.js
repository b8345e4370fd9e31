// The script's editor: a plain text area without ink, over the same text in colour.

import { arrange, find, findAs, make } from "../dom.js";
import { t } from "../i18n.js";
import { complete } from "./completion.js";
import { body, change, draft, on, ownsBody } from "./draft.js";
import { suggestions, tokensOf } from "./syntax.js";
import { show } from "./views.js";

const area = findAs("#source", HTMLTextAreaElement);
const lines = find("#script .lines");
/** The lines on view, by what they show, so that typing builds only one anew. @type {Map<string, HTMLElement[]>} */
let built = new Map();

/** The server counts columns in characters, from 1. @param {string} line @param {number} column */
const indexOf = (line, column) => [...line].slice(0, column - 1).join("").length;

/** @param {string} text @param {number[]} columns of its mistakes @param {string} mark @param {string} note */
function build(text, columns, mark, note) {
  const wrong = columns.map((column) => indexOf(text, column));
  const tokens = tokensOf(text).map((token) => make("span", token.kind + (wrong.some((at) => at >= token.index && at < token.index + token.text.length) ? " wrong" : ""), token.text));
  return make("div", `line ${mark}`, ...tokens, note ? make("span", "note", note) : "");
}

function draw() {
  const { live, mistakes } = draft;
  // The line of the running script means nothing in another text.
  const running = live?.body.script === body()?.script && (live?.running || live?.script === "failed") ? live : undefined;
  const known = built;
  built = new Map();
  arrange(lines, area.value.split("\n").map((text, i) => {
    const own = mistakes.filter(({ location, within }) => location === "script" && within?.line === i + 1);
    /** @type {Parameters<typeof build>} */
    const look = [text, own.map(({ within }) => within?.column ?? 1), "", ""];
    if (own.length) [look[2], look[3]] = ["mistaken", own[0].message];
    else if (running?.line === i + 1) [look[2], look[3]] = running.script === "failed" ? ["mistaken", running.failure ?? ""] : ["waiting", t("script.waits_here")];
    const key = JSON.stringify(look);
    const line = known.get(key)?.shift() ?? build(...look);
    built.set(key, [...(built.get(key) ?? []), line]);
    return line;
  }));
}

/** Returns where a place of the text is on the screen. @param {number} at */
function rectAt(at) {
  const before = area.value.slice(0, at).split("\n");
  const line = lines.children[before.length - 1];
  let left = before[before.length - 1].length;
  for (const { firstChild: text } of line.querySelectorAll(":scope > :not(.note)")) {
    if (!(text instanceof Text)) continue;
    if (left <= text.length) {
      const range = new Range();
      range.setStart(text, left);
      range.setEnd(text, left);
      return range.getBoundingClientRect();
    }
    left -= text.length;
  }
  return line.getBoundingClientRect();
}

/** Puts the caret at a mistake. @param {{line: number, column: number}} place */
export function goToLine({ line, column }) {
  const all = area.value.split("\n");
  const at = all.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0) + indexOf(all[line - 1] ?? "", column);
  show("script");
  area.focus({ preventScroll: true });
  area.setSelectionRange(at, at);
  lines.children[line - 1]?.scrollIntoView({ block: "center" });
}

area.addEventListener("input", () => change({ script: area.value }, "script"));
complete(area, (asked) => suggestions(area.value, area.selectionStart, asked), ({ from }) => rectAt(from));
on("change", () => {
  const script = body()?.script ?? "";
  if (area.value !== script) area.value = script;
  area.readOnly = !ownsBody();
  draw();
});
on("mistakes", () => {
  draw();
  // The list of mistakes grows upwards, and must not cover the line that is being typed.
  const typedIn = lines.children[area.value.slice(0, area.selectionStart).split("\n").length - 1];
  if (draft.mistakes.length && document.activeElement === area) requestAnimationFrame(() => typedIn.scrollIntoView({ block: "nearest" }));
});
on("live", draw);
