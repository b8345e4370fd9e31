// Shows each element with data-point as its point is now.

/** @import { Point, Quality, Severity } from "./types.js" */
import { find, findAll, findAs, make, setText } from "./dom.js";
import { amount } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, points } from "./live.js";

/** @typedef {{quality: Quality, severity: Severity | "", control: "local" | "locked" | "", override: "override" | "", muting: "hidden" | "masked" | ""}} Condition */

/** Of a figure in a schematic, in its units. */
const CHARACTER_WIDTH = 8.6;

/**
 * Returns the worst that can be said of some points. One that the site does not have is unknown.
 * @param {(Point | undefined)[]} all
 * @returns {Condition}
 */
export function conditionOf(all) {
  const flags = all.flatMap((point) => (point?.quality === "good" ? point.flags : []));
  const has = (/** @type {string[]} */ ...names) => names.some((name) => flags.includes(name));
  const qualities = all.map((point) => point?.quality ?? "unknown");
  return {
    quality: /** @type {Quality[]} */ (["fault", "stale", "unknown"]).find((quality) => qualities.includes(quality)) ?? "good",
    severity: has("al", "sv", "f2") ? "alarm" : has("wg", "un") ? "warning" : "",
    control: has("rl") ? "local" : has("tl") ? "locked" : "",
    override: all.some((point) => point?.override) ? "override" : "",
    muting: all.some((point) => point?.hidden) ? "hidden" : all.some((point) => point?.mask) ? "masked" : "",
  };
}

/** Shows a condition in an element's attributes, and as its tags or, in a schematic, marks. @param {HTMLElement | SVGElement} element @param {Condition} condition */
export function showCondition(element, condition) {
  const { quality, severity, control, override, muting } = condition;
  if (Object.entries(condition).every(([name, value]) => element.dataset[name] === value)) return;
  Object.assign(element.dataset, condition);
  // That a point is hidden says why its value is unknown.
  const doubt = quality === "good" || (quality === "unknown" && muting === "hidden") ? "" : quality;
  const marks = [severity, doubt, control, override, muting].filter(Boolean);
  if (element instanceof HTMLElement) {
    find(".tags", element).replaceChildren(...marks.map((mark) => make("span", `tag ${mark}`, t("mark." + mark))));
    return;
  }
  for (const [place, mark] of Object.entries({ condition: severity || doubt, control: control || override, muting })) {
    findAs("." + place, SVGUseElement, element).href.baseVal = mark ? `#mark-${mark}` : "";
  }
  element.setAttribute("aria-description", marks.map((mark) => t("mark." + mark)).join(", "));
}

/** Writes a value of a point as its state or with its unit. @param {Point | undefined} point @param {number | null | undefined} value */
export function valueText(point, value, rounded = false) {
  // Hours of operation are counted by the second, which makes a long fraction.
  if (rounded && value != null && point?.kind === "counter" && point.unit === "h") return amount(Math.floor(value * 10) / 10, "h");
  return point?.states?.[value ?? -1] ?? amount(value, point?.unit, rounded && point?.kind === "measurement");
}

/** @param {HTMLElement | SVGElement} element @param {Point | undefined} point */
export function showValue(element, point) {
  const condition = conditionOf([point]);
  // Rounding could make a value that is past its limit look as if it were on it.
  const text = valueText(point, point?.value, !("exact" in element.dataset) && !condition.severity);
  const reading = findAs(".reading", Element, element);
  setText(reading, text);
  showCondition(element, condition);
  if (element instanceof SVGElement) {
    const room = Number(element.dataset.width) - 12;
    element.style.setProperty("--squeeze", String(Math.min(1, room / (text.length * CHARACTER_WIDTH))));
  }
}

/** @type {Map<string, (HTMLElement | SVGElement)[]>} */
const elements = new Map();

onUpdate((update) => {
  if (update.snapshot) {
    elements.clear();
    for (const element of findAll("[data-point]")) {
      const address = element.dataset.point ?? "";
      elements.set(address, [...(elements.get(address) ?? []), element]);
    }
  }
  for (const address of update.snapshot ? elements.keys() : update.points.map((point) => point.address)) {
    for (const element of elements.get(address) ?? []) showValue(element, points.get(address));
  }
});
