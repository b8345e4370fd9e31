// Times that the user enters. They are on the site's clock, in the form that datetime-local has.

import { now } from "./api.js";
import { root } from "./dom.js";

const HOUR = 3_600_000;
// Swedish writes dates as ISO 8601 does.
const clock = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "short", timeZone: root.dataset.zone ?? "UTC" });

/** @param {number} time */
const siteTime = (time) => clock.format(time).replace(" ", "T");

/** Whether a field has a time that is still to come. @param {HTMLInputElement} input */
export const liesAhead = (input) => input.value.slice(0, 16) > siteTime(now());

/** Shows or hides a field. An empty one gets the full hour after the next. @param {HTMLInputElement} input @param {boolean} shown */
export function offerTime(input, shown) {
  input.hidden = input.disabled = !shown;
  if (shown && !input.value) input.value = siteTime((Math.floor(now() / HOUR) + 2) * HOUR);
}
