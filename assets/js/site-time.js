// The site's clock. Times that the user enters are on it, in the form that datetime-local has.

import { now } from "./api.js";
import { root } from "./dom.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
export const zone = root.dataset.zone ?? "UTC";
// Swedish writes dates as ISO 8601 does.
const clock = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "medium", timeZone: zone });

/** Writes what the site's clock shows at a time, to the second. @param {number} time */
export const clockText = (time) => clock.format(time).replace(" ", "T");

/** @param {number} time */
const siteTime = (time) => clockText(time).slice(0, 16);

/** Returns how far the site's clock is ahead of UTC at a time. @param {number} time */
export const offsetAt = (time) => Date.parse(`${clockText(time)}Z`) - Math.floor(time / 1000) * 1000;

/**
 * Returns the time at which the site's clock shows a reading; in the repeated hour, the first.
 * @param {number} reading as if it were UTC
 */
export function timeOf(reading) {
  const [earlier, later] = [offsetAt(reading - DAY), offsetAt(reading + DAY)];
  return reading - ([earlier, later].find((offset) => offsetAt(reading - offset) === offset) ?? earlier);
}

/** Reads an RFC 3339 time, or gives NaN. Without an offset it is on the site's clock. @param {string} text */
export function parseTime(text) {
  // A query string turns a + into a space.
  const [, date, time = "T00:00", offset] = /^([12]\d{3}-\d\d-\d\d)(T[\d:.]+)?(Z|[-+ ]\d\d:\d\d)?$/.exec(text) ?? [];
  const parsed = Date.parse(date + time + (offset?.replace(" ", "+") ?? "Z"));
  if (!date || Number.isNaN(parsed)) return NaN;
  return offset ? parsed : timeOf(parsed);
}

/** Whether a field has a time that is still to come. @param {HTMLInputElement} input */
export const liesAhead = (input) => input.value.slice(0, 16) > siteTime(now());

/** Shows or hides a field. An empty one gets the full hour after the next. @param {HTMLInputElement} input @param {boolean} shown */
export function offerTime(input, shown) {
  input.hidden = input.disabled = !shown;
  if (shown && !input.value) input.value = siteTime((Math.floor(now() / HOUR) + 2) * HOUR);
}
