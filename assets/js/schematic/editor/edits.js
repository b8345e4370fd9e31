// The edits that pointer, keyboard and buttons share.

/** @import { Element, Items, Line, Pair, Sheet, Use, Value } from "../types.js" */
import { load, store } from "../../stored.js";
import { GRID, around, boxOf, cornersOf, distance, holds, isFrame, middleOf, minus, onSheet, plus, portsOf, rounded, turned } from "./geometry.js";
import { LISTS, allKeys, change, isTemplate, itemOf, placeOf, selection, sheet } from "./model.js";
import { bent, elbow, following, straightened } from "./pipes.js";

const CLIPBOARD = "schematic_clipboard";
const LARGEST_SHEET = 10_000;

const spotsOf = (/** @type {Element | Value | Line | Use} */ item) => ("path" in item ? item.path : [item.at]);
const endsOf = (/** @type {Line} */ { path }) => [path[0], path[path.length - 1]];
const piped = (/** @type {Element | Value | Line | Use} */ item) => portsOf(item).length > 0;

/** Returns what sits on pipes and is not selected, but for one pipe's own ends. @param {Sheet} sheet @param {Line} line @returns {Pair[]} */
export const anchorsFor = (sheet, line) => [
  ...sheet.elements.filter((element, i) => piped(element) && !selection.has(`elements:${i}`)).map((element) => element.at),
  ...sheet.lines.filter((other) => other !== line).flatMap(endsOf),
];

/** Enlarges the sheet to hold all items, and brings back what lies before its top or left edge. @param {Sheet} sheet */
export function contain(sheet) {
  const items = allKeys(sheet).map((key) => itemOf(key, sheet));
  const reach = around([sheet.size, ...items.flatMap((item) => ("template" in item ? cornersOf(boxOf(item)) : spotsOf(item)))]);
  const grown = (/** @type {number} */ size, /** @type {number} */ needed) => (needed > size ? Math.min(Math.ceil(needed / GRID) * GRID + 8 * GRID, LARGEST_SHEET) : size);
  sheet.size = [grown(sheet.size[0], reach.right), grown(sheet.size[1], reach.bottom)];
  for (const item of items) {
    if ("path" in item) item.path = item.path.map((corner) => onSheet(corner, sheet.size));
    else item.at = onSheet(item.at, sheet.size);
  }
}

/** Moves what is selected, and the pipes with it. @param {Sheet} sheet @param {Pair} wanted */
export function shift(sheet, wanted) {
  const chosen = [...selection].map((key) => itemOf(key, sheet));
  const { left, top } = around(chosen.flatMap(spotsOf));
  const move = (/** @type {Pair} */ spot) => plus(spot, [Math.max(wanted[0], -left), Math.max(wanted[1], -top)]);
  const symbols = sheet.elements.filter(piped);
  const moving = symbols.filter((element) => chosen.includes(element)).map(boxOf);
  const staying = symbols.filter((element) => !chosen.includes(element)).map(boxOf);
  const ports = sheet.uses.filter((use) => chosen.includes(use)).flatMap(portsOf).map((port) => around([port]));
  const paths = sheet.lines.map((line) => {
    if (!chosen.includes(line)) return following(line.path, [...moving, ...ports], move, anchorsFor(sheet, line));
    const stays = (/** @type {Pair} */ at) => endsOf(line).includes(at) && staying.some((box) => holds(box, at));
    return bent(line.path.map((at) => ({ at, carried: !stays(at) })), move, []);
  });
  sheet.lines.forEach((line, i) => (line.path = paths[i]));
  for (const item of chosen) if (!("path" in item)) item.at = move(item.at);
}

/** Turns a symbol, and the ends of its pipes with it. @param {Sheet} sheet @param {Element} element */
function turn(sheet, element) {
  const box = boxOf(element);
  for (const line of piped(element) ? sheet.lines : []) {
    const corners = line.path.map((at) => ({ at, carried: endsOf(line).includes(at) && holds(box, at) }));
    if (corners.some((corner) => corner.carried)) line.path = bent(corners, (spot) => turned(spot, element.at, 90), anchorsFor(sheet, line));
  }
  element.rotate = ((element.rotate ?? 0) + 90) % 360 || undefined;
}

export const selectedElements = () => sheet.elements.filter((_, i) => selection.has(`elements:${i}`));

export const rotate = () => change((sheet) => {
  for (const element of selectedElements()) turn(sheet, element);
  contain(sheet);
});

/** @param {Pair} by */
export const nudge = (by) => selection.size && change((sheet) => {
  shift(sheet, by);
  contain(sheet);
}, { run: "nudge" });

export const remove = () => change((sheet) => {
  for (const [list, index] of [...selection].map(placeOf).sort((a, b) => b[1] - a[1])) sheet[list].splice(index, 1);
  return [];
});

/** Adds items and selects them. @param {Partial<Items>} items */
export const add = (items) => change((sheet) => {
  const had = new Set(allKeys(sheet));
  Object.assign(sheet, Object.fromEntries(LISTS.map((list) => [list, [...sheet[list], ...(items[list] ?? [])]])));
  contain(sheet);
  return allKeys(sheet).filter((key) => !had.has(key));
});

/** Returns copies of what is selected, and of the pipes that run between selected symbols. @returns {Items} */
function selected() {
  const boxes = selectedElements().filter((element) => !isFrame(element)).map(boxOf);
  const between = (/** @type {Line} */ line) => endsOf(line).every((end) => boxes.some((box) => holds(box, end)));
  return structuredClone({
    elements: selectedElements(), values: sheet.values.filter((_, i) => selection.has(`values:${i}`)),
    uses: sheet.uses.filter((_, i) => selection.has(`uses:${i}`)), lines: sheet.lines.filter((line, i) => selection.has(`lines:${i}`) || between(line)),
  });
}

/** Adds items a little aside of where they were, and returns them as they are then. @param {Items} items */
function addAside(items) {
  const aside = (/** @type {Pair} */ spot) => plus(spot, [3 * GRID, 3 * GRID]);
  for (const item of [...items.elements, ...items.values, ...items.uses]) item.at = aside(item.at);
  for (const line of items.lines) line.path = line.path.map(aside);
  // Only a schematic has uses, and only a template's items have needs.
  if (isTemplate) items.uses = [];
  else for (const item of [...items.elements, ...items.lines]) delete item.needs;
  add(structuredClone(items));
  return items;
}

/** The clipboard is shared by the browser's editors, so that items can go from one schematic to another. */
export const copy = () => selection.size && store(CLIPBOARD, selected());
export const duplicate = () => addAside(selected());

export function paste() {
  /** @type {Items | undefined} */
  const items = load(CLIPBOARD);
  if (items) store(CLIPBOARD, addAside(items));
}

/** Adds a pipe. One that begins or ends at a pump or fan flows with it. @param {string} medium @param {Pair[]} corners */
export function addLine(medium, corners) {
  const path = straightened(corners);
  if (path.every((corner) => distance(corner, path[0]) === 0)) return;
  const drives = sheet.elements.filter((element) => ["pump", "fan"].includes(element.symbol) && [corners[0], corners[corners.length - 1]].some((end) => holds(boxOf(element), end)));
  const flow = drives.flatMap((drive) => drive.points?.running ?? []);
  add({ lines: [{ medium, path, flow: flow.length ? flow : undefined }] });
}

/** Joins the two selected symbols by their nearest ports, and tells whether there were two. @param {string} medium */
export function connect(medium) {
  const [from, to] = [...selection].map((key) => portsOf(itemOf(key)));
  if (selection.size !== 2 || !from.length || !to.length) return false;
  const [[a, b]] = from.flatMap((a) => to.map((b) => [a, b])).sort(([a, b], [c, d]) => distance(a, b) - distance(c, d));
  addLine(medium, elbow(a, b));
  return true;
}

/** Puts the selected items in a row (1) or a column (0) with the first. @param {0 | 1} axis */
export const align = (axis) => change((sheet) => {
  const keys = [...selection].filter((key) => !key.startsWith("lines"));
  const middle = (/** @type {string} */ key) => middleOf(boxOf(itemOf(key, sheet)));
  for (const key of keys.slice(1)) {
    const by = rounded(minus(middle(keys[0]), middle(key)), 1);
    selection.clear();
    selection.add(key);
    shift(sheet, axis === 0 ? [by[0], 0] : [0, by[1]]);
  }
  contain(sheet);
  return keys;
});
