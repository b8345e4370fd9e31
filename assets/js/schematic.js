// Turns a schematic's points into attributes, which schematic.css turns into colour and movement.
// Only a good value moves anything.

import { findAll } from "./dom.js";
import { onUpdate, points, watch } from "./live.js";
import { conditionOf, showCondition } from "./values.js";

/** @typedef {{addresses: string[], draw: () => void}} Binding */

/** @param {string | undefined} address */
function runs(address) {
  const point = points.get(address ?? "");
  return point?.quality === "good" && (point.value ?? 0) > 0;
}

/** Returns how far something is open, from 0 to 1, or null if that is not known. @param {string | undefined} address */
function opening(address) {
  const point = points.get(address ?? "");
  if (point?.quality !== "good" || point.value === null) return null;
  return Math.min(Math.max(point.states ? point.value : point.value / 100, 0), 1);
}

/** @param {HTMLElement | SVGElement} element @returns {Binding} */
function bindElement(element) {
  /** @type {Record<string, string>} */
  const roles = JSON.parse(element.dataset.roles ?? "");
  const addresses = Object.values(roles);
  const draw = () => {
    const position = opening(roles.position);
    showCondition(element, conditionOf(addresses.map((address) => points.get(address))));
    element.toggleAttribute("data-running", runs(roles.running));
    element.toggleAttribute("data-positioned", position !== null);
    element.style.setProperty("--position", String(position ?? 0));
  };
  return { addresses, draw };
}

/** @param {HTMLElement | SVGElement} line @returns {Binding} */
function bindLine(line) {
  /** @type {{flow: string[], through?: string[]}} */
  const { flow, through = [] } = JSON.parse(line.dataset.line ?? "");
  return { addresses: [...flow, ...through], draw: () => line.toggleAttribute("data-running", flow.some(runs) && through.every(opening)) };
}

const bindings = [...findAll("[data-roles]").map(bindElement), ...findAll("[data-line]").map(bindLine)];
watch(bindings.flatMap((binding) => binding.addresses));

onUpdate((update) => {
  const changed = new Set(update.points.map((point) => point.address));
  for (const { addresses, draw } of bindings) if (update.snapshot || addresses.some((address) => changed.has(address))) draw();
});
