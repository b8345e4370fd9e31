// Where items are, and where pipes can join them.

/** @import { Box, Element, Line, Pair, Sheet, Use, Value } from "../types.js" */
import { setup } from "./model.js";

export const GRID = 10;
const VALUE_WIDTH = 108;

/** @param {Pair} a @param {Pair} b @returns {Pair} */
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
/** @param {Pair} a @param {Pair} b @returns {Pair} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
/** @param {Pair} a @param {Pair} b */
export const distance = (a, b) => Math.hypot(...minus(a, b));
/** @param {Pair} spot @param {number} step @returns {Pair} */
export const rounded = ([x, y], step) => [Math.round(x / step) * step, Math.round(y / step) * step];
/** @param {Pair} spot @param {Pair} size @returns {Pair} */
export const onSheet = ([x, y], size) => [Math.min(Math.max(x, 0), size[0]), Math.min(Math.max(y, 0), size[1])];

/** Turns a spot clockwise about a centre. @param {Pair} spot @param {Pair} centre @param {number} degrees @returns {Pair} */
export function turned(spot, centre, degrees) {
  let [x, y] = minus(spot, centre);
  for (let done = 0; done < degrees; done += 90) [x, y] = [-y, x];
  return plus(centre, [x, y]);
}

/** @param {Pair[]} spots @returns {Box} */
export function around(spots) {
  const [xs, ys] = [spots.map(([x]) => x), spots.map(([, y]) => y)];
  return { left: Math.min(...xs), top: Math.min(...ys), right: Math.max(...xs), bottom: Math.max(...ys) };
}

/** @param {Box} box @returns {Pair[]} */
export const cornersOf = (box) => [[box.left, box.top], [box.right, box.bottom]];
/** @param {Box} box @returns {Pair} */
export const middleOf = (box) => [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
/** @param {Box} box @param {Pair} spot */
export const holds = (box, [x, y], margin = 0) => x >= box.left - margin && x <= box.right + margin && y >= box.top - margin && y <= box.bottom + margin;

/** @param {Element | Value | Line | Use} item @returns {Box} */
export function boxOf(item) {
  if ("path" in item) return around(item.path);
  if ("template" in item) return around([item.at, plus(item.at, setup.templates[item.template]?.size ?? setup.shapes.panel.size)]);
  const [width, height] = "symbol" in item ? (item.size ?? setup.shapes[item.symbol].size) : [item.width ?? VALUE_WIDTH, 28];
  const half = turned([width / 2, height / 2], [0, 0], "symbol" in item ? (item.rotate ?? 0) : 0);
  return around([minus(item.at, half), plus(item.at, half)]);
}

/** @param {Element | Value | Line | Use} item */
export const isFrame = (item) => "symbol" in item && Boolean(setup.shapes[item.symbol].frame);

/** Returns the spots at which pipes join an item. A template's are the ends of its lines at its edge.
 * @param {Element | Value | Line | Use} item @returns {Pair[]} */
export function portsOf(item) {
  if ("symbol" in item) return (setup.shapes[item.symbol].ports ?? []).map((port) => turned(plus(item.at, port), item.at, item.rotate ?? 0));
  const template = "template" in item ? setup.templates[item.template] : undefined;
  if (!template || !("template" in item)) return [];
  const ends = (template.lines ?? []).flatMap(({ path }) => [path[0], path[path.length - 1]]);
  return ends.filter((end) => !holds(around([[0, 0], template.size]), end, -3 * GRID)).map((end) => plus(item.at, end));
}

/** Returns the port that a spot is on or near, if any. @param {Sheet} sheet @param {Pair} spot */
export function portNear(sheet, spot) {
  const ports = [
    ...sheet.elements.filter((element) => holds(boxOf(element), spot, GRID)).flatMap(portsOf),
    ...sheet.uses.flatMap(portsOf).filter((port) => distance(port, spot) <= 2 * GRID),
  ];
  return ports.sort((a, b) => distance(a, spot) - distance(b, spot)).at(0);
}
