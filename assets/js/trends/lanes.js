// Draws a point that has states as a lane of steps, each with its state's text where that fits.

/** @import { Point } from "../types.js" */
/** @import { Span } from "../span.js" */
/** @import { Run, Stretch } from "./outline.js" */
import { make } from "../dom.js";
import { valueText } from "../values.js";
import { outline } from "./outline.js";

const HEIGHT = 30;
const INSET = 3;
const CHARACTER_WIDTH = 8;

/** @param {keyof SVGElementTagNameMap} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** Joins the neighbours that are alike. @param {Run} run */
function spellsOf({ stretches }) {
  /** @type {Stretch[]} */
  const spells = [];
  for (const stretch of stretches) {
    const last = spells.at(-1);
    if (last?.low === stretch.low && last.high === stretch.high) last.to = stretch.to;
    else spells.push({ ...stretch });
  }
  return spells;
}

/** @param {Point} point @param {string} pen @param {Run[]} runs @param {Span} span @param {number} width in pixels */
export function lane(point, pen, runs, span, width) {
  const spells = runs.flatMap(spellsOf);
  const top = Math.max(1, (point.states?.length ?? 0) - 1, ...spells.map(({ high }) => high));
  const x = (/** @type {number} */ time) => ((time - span.from) / (span.to - span.from)) * width;
  const y = (/** @type {number} */ state) => HEIGHT - INSET - (state / top) * (HEIGHT - 2 * INSET);
  const { line, band, rings } = outline(runs, x, y, 2.5);
  const ground = spells.map(({ from, to, low }) => `M${x(from)},${y(0)}V${y(low)}H${x(to)}V${y(0)}Z`).join("");
  const texts = spells.flatMap(({ from, to, low, high }) => {
    const text = valueText(point, low);
    const besideLine = y(low) >= HEIGHT / 2 ? y(low) / 2 : (y(low) + HEIGHT) / 2;
    return low === high && x(to) - x(from) > (text.length + 1) * CHARACTER_WIDTH ? [shape("text", { x: x((from + to) / 2), y: besideLine }, text)] : [];
  });
  const drawing = shape("svg", { width, height: HEIGHT }, shape("path", { class: "ground", d: ground + band }), shape("path", { class: "line", d: line + rings }), ...texts);
  const element = make("div", "lane", make("small", "", point.text || point.address), drawing);
  element.style.color = `var(--${pen})`;
  return element;
}
