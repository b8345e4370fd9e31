// The document in the editor, what is selected in it, and its undo history. An item is named by its list
// and its index, such as "elements:3".

/** @import { Items, Setup, Sheet, Words } from "../types.js" */
import { sitePath } from "../../api.js";
import { findAs } from "../../dom.js";
import { language } from "../../i18n.js";

const LONGEST_HISTORY = 200;
/** From back to front. @type {(keyof Items)[]} */
export const LISTS = ["uses", "lines", "elements", "values"];

/** @type {Setup} */
export const setup = JSON.parse(findAs("#setup", HTMLScriptElement).text);
export const isTemplate = setup.template !== undefined;
/** The address of the pages of what is edited, and its path in the API. */
export const pagePath = `${sitePath()}/${isTemplate ? "schematic-templates" : "schematics"}/${setup.id}`;
export const apiPath = isTemplate ? `/schematic-templates/${setup.id}` : pagePath;

/** @param {Partial<Sheet> | undefined} sheet @returns {Sheet} */
const whole = (sheet) => ({ id: setup.id, size: [1, 1], elements: [], values: [], lines: [], uses: [], ...sheet });

export let sheet = whole(setup.draft?.schematic ?? setup.template?.template);
/** @type {Set<string>} */
export let selection = new Set();

/** @typedef {"typed" | "changed" | "dragged" | "selected"} Cause */
/** @type {((cause: Cause) => void)[]} */
const listeners = [];
/** @typedef {{text: string, selected: string[]}} Moment */
/** @type {Moment[]} */
const past = [];
/** @type {Moment[]} */
let future = [];
/** The document without a drag that is under way. */
let settled = JSON.stringify(sheet);
let lastRun = "";

/** Returns the document as the API takes it. A template has no uses. */
export const text = () => JSON.stringify(JSON.parse(settled), (key, value) => (key === "uses" && isTemplate ? undefined : value));

export const inLanguage = (/** @type {Words | undefined} */ words) => (language === "de" ? words?.de || words?.en : words?.en || words?.de) ?? "";

/** @param {(cause: Cause) => void} listener */
export const onChange = (listener) => listeners.push(listener);
const tell = (/** @type {Cause} */ cause) => listeners.forEach((listener) => listener(cause));

/** @param {string} key @returns {[keyof Items, number]} */
export const placeOf = (key) => [/** @type {keyof Items} */ (key.split(":")[0]), Number(key.split(":")[1])];

/** @param {string} key @param {Items} [within] */
export function itemOf(key, within = sheet) {
  const [list, index] = placeOf(key);
  return within[list][index];
}

/** @param {Items} [within] */
export const allKeys = (within = sheet) => LISTS.flatMap((list) => within[list].map((_, i) => `${list}:${i}`));

/** @param {Iterable<string>} keys */
export function select(keys) {
  selection = new Set(keys);
  lastRun = "";
  tell("selected");
}

/**
 * Makes a change that can be undone. One that returns keys selects them.
 * @param {(sheet: Sheet) => string[] | void} edit
 * @param {{run?: string, typed?: boolean}} [how] changes in a row with the same run are undone as one
 */
export function change(edit, { run = "", typed = false } = {}) {
  const before = { text: settled, selected: [...selection] };
  selection = new Set(edit(sheet) ?? selection);
  settled = JSON.stringify(sheet);
  if (settled !== before.text) {
    if (!run || run !== lastRun) past.push(before);
    if (past.length > LONGEST_HISTORY) past.shift();
    [future, lastRun] = [[], run];
  }
  tell(typed ? "typed" : "changed");
}

/** Shows a step of a drag, made on the document as it was before the drag. change keeps the last one.
 * @param {(sheet: Sheet) => void} edit */
export function tryOut(edit) {
  sheet = JSON.parse(settled);
  edit(sheet);
  tell("dragged");
}

/** Takes another document, as a change that can be undone. @param {Partial<Sheet>} other */
export function replace(other) {
  sheet = whole(other);
  change(() => []);
}

/** @param {Moment[]} from @param {Moment[]} to */
function travel(from, to) {
  const moment = from.pop();
  if (!moment) return;
  to.push({ text: settled, selected: [...selection] });
  [settled, sheet, selection, lastRun] = [moment.text, JSON.parse(moment.text), new Set(moment.selected), ""];
  tell("changed");
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
