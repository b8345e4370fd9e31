// Turns a drawing's points into attributes, which schematic.css turns into colour and movement.
// Only a good value moves anything.

/** @import { Point } from "../types.js" */
import { findAll } from "../dom.js";
import { onUpdate, points, watch } from "../live.js";
import { conditionOf, showCondition, showValue } from "../values.js";

/** @typedef {(address: string) => Point | undefined} Source */
/** @typedef {{addresses: string[], draw: (source: Source) => void}} Binding */

/** Some of FND's lists of states name the active one first, such as EIN, AUS. */
const ACTIVE = /^(ein|on|an|auf|offen|open|start|aktiv|active|running)$/i;
const IDLE = /^(aus|off|zu|geschlossen|closed|stop|stopp|stopped|passiv)$/i;
/** The temperatures in °C between which a tank's layer turns from blue to red. */
const [COLD, HOT] = [20, 65];

/** Returns a point's number, or for a state 0 or 1. It is null if the value is not good. @param {Point | undefined} point */
function level(point) {
  if (point?.quality !== "good" || point.value === null) return null;
  if (!point.states) return point.value;
  const state = point.states[point.value] ?? "";
  return Number(ACTIVE.test(state) || (!IDLE.test(state) && point.value > 0));
}

const share = (/** @type {number} */ value) => Math.min(Math.max(value, 0), 1);
const runs = (/** @type {Point | undefined} */ point) => (level(point) ?? 0) > 0;

/** Returns how far something is open, from 0 to 1, or null if that is not known. @param {Point | undefined} point */
function opening(point) {
  const value = level(point);
  return value === null ? null : share(point?.states ? value : value / 100);
}

/** Returns how warm a layer is, from 0 to 1, or null if that is not known. @param {Point | undefined} point */
function warmth(point) {
  const value = level(point);
  if (value === null || !["", "°C", "°F"].includes(point?.unit ?? "") || point?.states) return null;
  return share(((point?.unit === "°F" ? (value - 32) / 1.8 : value) - COLD) / (HOT - COLD));
}

/** A layer without a sensor shows the tank's reading, or lies between its neighbours.
 * @param {Element} element @param {Record<string, string>} roles @param {Source} source */
function drawLayers(element, roles, source) {
  const own = (/** @type {string} */ layer) => warmth(source(roles[layer] ?? roles.reading));
  const [top, bottom] = [own("top"), own("bottom")];
  const between = !roles.middle && !roles.reading && top !== null && bottom !== null;
  [top, between ? (top + bottom) / 2 : own("middle"), bottom].forEach((value, i) => {
    const layer = findAll(".layer", element)[i];
    layer.toggleAttribute("data-known", value !== null);
    layer.style.setProperty("--warmth", (value ?? 0).toFixed(2));
  });
}

/** @param {HTMLElement | SVGElement} element @returns {Binding} */
function bindElement(element) {
  /** @type {Record<string, string>} */
  const roles = JSON.parse(element.dataset.roles ?? "");
  const addresses = Object.values(roles);
  const layered = element.querySelector(".layer") !== null;
  return {
    addresses,
    draw(source) {
      const position = opening(source(roles.position));
      showCondition(element, conditionOf(addresses.map(source)));
      element.toggleAttribute("data-running", runs(source(roles.running)));
      element.toggleAttribute("data-positioned", position !== null);
      element.style.setProperty("--position", String(position ?? 0));
      if (layered) drawLayers(element, roles, source);
    },
  };
}

/** @param {HTMLElement | SVGElement} line @returns {Binding} */
function bindLine(line) {
  /** @type {{flow: string[], through?: string[]}} */
  const { flow, through = [] } = JSON.parse(line.dataset.line ?? "");
  return {
    addresses: [...flow, ...through],
    draw: (source) => line.toggleAttribute("data-running", flow.map(source).some(runs) && through.map(source).every(opening)),
  };
}

/** @param {HTMLElement | SVGElement} figure @returns {Binding} */
function bindFigure(figure) {
  const address = figure.dataset.figure ?? "";
  return { addresses: [address], draw: (source) => showValue(figure, source(address)) };
}

/** Returns all that points move in a drawing, but for the values that values.js keeps. @param {ParentNode} drawing */
export const bindingsOf = (drawing) => [
  ...findAll("[data-roles]", drawing).map(bindElement), ...findAll("[data-line]", drawing).map(bindLine), ...findAll("[data-figure]", drawing).map(bindFigure),
];

/** Keeps drawings up to date with the live values. @param {ParentNode} drawings */
export function showLive(drawings) {
  const bindings = bindingsOf(drawings);
  watch(bindings.flatMap((binding) => binding.addresses));
  onUpdate((update) => {
    const changed = new Set(update.points.map((point) => point.address));
    for (const { addresses, draw } of bindings) {
      if (update.snapshot || addresses.some((address) => changed.has(address))) draw((address) => points.get(address));
    }
  });
}
