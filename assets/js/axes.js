// What the charts of trends share: the look of an axis, and the axis of time on the site's clock.

/** @import uPlot from "../lib/uplot/uPlot.esm.js" */
import { dateFormat } from "./format.js";
import { offsetAt, timeOf, zone } from "./site-time.js";

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const MONTH = 30 * DAY;
const MONDAY = 4 * DAY; // 1970-01-05
/** How far ticks may be apart. */
const STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
  ...[1, 2, 3, 6, 12, 24, 60, 120].map((count) => count * MONTH),
];

export const FONT_FAMILY = getComputedStyle(document.body).fontFamily;
const formats = {
  second: dateFormat({ timeStyle: "medium" }, zone),
  minute: dateFormat({ timeStyle: "short" }, zone),
  day: dateFormat({ day: "numeric", month: "short" }, zone),
  month: dateFormat({ month: "short", year: "numeric" }, zone),
  full: dateFormat({ dateStyle: "medium", timeStyle: "medium" }, zone),
  zone: dateFormat({ timeZoneName: "short" }, zone),
};

/** Within an hour of a clock change, returns a separator and the name of the time in force. @param {number} time @param {string} separator */
function zoneNote(time, separator) {
  if (offsetAt(time - HOUR) === offsetAt(time + HOUR)) return "";
  return separator + formats.zone.formatToParts(time).find((part) => part.type === "timeZoneName")?.value;
}

/** Writes a time in full, so that the two passes of a repeated hour differ. @param {number} time */
export const timeText = (time) => formats.full.format(time) + zoneNote(time, " ");

/** @param {number} time @param {number} step */
export function tickText(time, step) {
  if (step >= MONTH) return formats.month.format(time);
  if (step < MINUTE) return formats.second.format(time) + zoneNote(time, "\n");
  const clock = formats.minute.format(time);
  return step >= DAY || clock === "00:00" ? formats.day.format(time) : clock + zoneNote(time, "\n");
}

/** @param {number} from @param {number} to @param {number} step */
function multiples(from, to, step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * Returns the times in a span at which the site's clock shows a multiple of a step. uPlot's own ticks
 * pass through the browser's zone, and stay evenly apart across a clock change.
 * @param {number} from @param {number} to @param {number} step
 */
export function ticksOf(from, to, step) {
  if (step < DAY) {
    const under = (/** @type {number} */ offset) =>
      multiples(from + offset, to + offset, step).map((reading) => reading - offset).filter((time) => offsetAt(time) === offset);
    return [...new Set([offsetAt(from), offsetAt(to)])].flatMap(under);
  }
  const monthOf = (/** @type {number} */ time) => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
  const readings = step < MONTH
    ? multiples(from - DAY - MONDAY, to + DAY - MONDAY, step).map((reading) => reading + MONDAY)
    : multiples(monthOf(from), monthOf(to + DAY), step / MONTH).map((month) => Date.UTC(Math.floor(month / 12), month % 12));
  return readings.map(timeOf).filter((time) => time >= from && time <= to);
}

/** Resolves a colour of the theme, which a canvas cannot do itself. @param {HTMLElement} area @param {string} name */
export function colour(area, name) {
  area.style.color = `var(--${name})`;
  return getComputedStyle(area).color;
}

/** @param {HTMLElement} area the chart's @returns {uPlot.Axis} */
export const plainAxis = (area) => ({
  stroke: () => colour(area, "muted"),
  font: `12px ${FONT_FAMILY}`,
  grid: { stroke: () => colour(area, "rule"), width: 1 },
  ticks: { show: false },
});

/** @param {HTMLElement} area the chart's @returns {uPlot.Axis} */
export const timeAxis = (area) => ({
  ...plainAxis(area),
  size: 40,
  space: 72,
  incrs: STEPS,
  splits: (_chart, _axis, from, to, step) => ticksOf(from, to, step),
  values: (_chart, ticks, _axis, _space, step) => ticks.map((time) => tickText(time, step)),
});
