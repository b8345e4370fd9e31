// The site's points, and their values as steps and bookings write them.

/** @import { Catalog, CatalogPoint } from "./types.js" */
import { find, make } from "../dom.js";
import { amount, parseNumber } from "../format.js";
import { t } from "../i18n.js";

const OFFERED = 50;

/** @type {Catalog} */
export const catalog = JSON.parse(find("[data-catalog]").dataset.catalog ?? "");
const points = new Map(catalog.points.map((point) => [point.address, point]));

export const pointAt = (/** @type {string} */ address) => points.get(address);
export const takesCommands = (/** @type {CatalogPoint} */ { kind }) => kind === "switch" || kind === "setpoint";
export const pointTitle = (/** @type {string} */ address) => points.get(address)?.text || address;
export const pointName = (/** @type {string} */ address) => (points.get(address)?.text ? `${pointTitle(address)} (${address})` : address);

/** Returns a value as a number: of a state, its index. @param {string} address @param {string} value */
export function levelOf(address, value) {
  const i = points.get(address)?.states?.findIndex((state) => state.toLowerCase() === value.trim().toLowerCase()) ?? -1;
  return i < 0 ? Number(value) : i;
}

/** Writes a point's value for the reader. @param {string} address @param {string} value */
export function valueText(address, value) {
  const [point, level] = [points.get(address), levelOf(address, value)];
  if (point?.states) return point.states[level] ?? value;
  return Number.isNaN(level) ? value : amount(level, point?.unit);
}

/** Returns the points whose address or text has what was typed, those that begin with it first. @param {string} typed @param {(point: CatalogPoint) => boolean} [suits] */
export function findPoints(typed, suits = () => true) {
  const wanted = typed.trim().toLowerCase();
  const begins = (/** @type {CatalogPoint} */ point) => Number(point.address.toLowerCase().startsWith(wanted));
  return catalog.points.filter((point) => suits(point) && `${point.address} ${point.text ?? ""}`.toLowerCase().includes(wanted))
    .sort((a, b) => begins(b) - begins(a)).slice(0, OFFERED).map(({ address, text }) => ({ text: address, note: text }));
}

/** Returns the fields that a point has. @param {string} address @param {boolean} writable only those that can be written */
export function fieldsOf(address, writable) {
  const kind = points.get(address)?.kind;
  return catalog.fields.filter((field) => (!kind || field.kinds.includes(kind)) && (field.writable || !writable)).map(({ name }) => name);
}

/**
 * Puts the control for a value into a box. What it returns reads the value, which is the one given
 * for as long as the user leaves it alone, and marks the control if it holds no value.
 * @param {HTMLElement} box
 * @param {string} name
 * @param {CatalogPoint | undefined} point undefined for a field that is not the point's value
 * @param {string} value
 * @param {{blank?: string, disabled?: boolean}} [options] blank says what no value means, if that is allowed
 */
export function valueControl(box, name, point, value, { blank, disabled = false } = {}) {
  const control = point?.states ? make("select", "") : Object.assign(make("input", ""), { autocomplete: "off", placeholder: blank ?? "" });
  if (point?.states) {
    const current = value ? valueText(point.address, value) : "";
    control.append(...[...new Set([...(blank === undefined ? [] : [""]), ...point.states, current])].map((state) => new Option(state || blank, state)));
    control.value = current;
  } else {
    control.value = /^-?\d+\.\d+$/.test(value) ? value.replace(".", amount(0.5)[1]) : value;
    if (point?.range && point.range[0] >= 0) control.inputMode = "decimal";
  }
  const shown = control.value;
  control.addEventListener("input", () => control.setCustomValidity(""));
  box.replaceChildren(Object.assign(control, { name, disabled, required: blank === undefined }), point?.unit ?? "");
  return () => {
    const typed = control.value.trim();
    if (control.value === shown) return value;
    if (point?.states || !typed || (!point && /[a-z]/i.test(typed))) return typed;
    const number = parseNumber(typed);
    const [least, most] = point?.range ?? [-Infinity, Infinity];
    if (number === null) control.setCustomValidity(t("steps.no_number"));
    else if (number < least || number > most) control.setCustomValidity(`${t("command.range")} ${amount(least)} – ${amount(most, point?.unit)}`);
    return number === null ? typed : String(number);
  };
}
