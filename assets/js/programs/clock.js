// Times of day, as seconds since midnight, and the site's wall clock.

import { now } from "../api.js";
import { t } from "../i18n.js";
import { clockText } from "../site-time.js";

export const DAY = 86_400;

/** Writes a time as a step has it. @param {number} time */
export function timeText(time) {
  const parts = [Math.floor(time / 3600), Math.floor(time / 60) % 60, ...(time % 60 ? [time % 60] : [])];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

/** Reads 6, 630, 6.30, 06:30 or 06:30:15, up to 24:00. @param {string} typed */
export function parseTime(typed) {
  const match = /^(\d{1,2})(?:[:.,]?([0-5]\d)(?:[:.,]([0-5]\d))?)?$/.exec(typed.trim());
  const time = match ? Number(match[1]) * 3600 + Number(match[2] ?? 0) * 60 + Number(match[3] ?? 0) : Infinity;
  return time <= DAY ? time : undefined;
}

/** Returns a field's time, and marks the field if it holds something else. @param {HTMLInputElement} input */
export function readTime(input) {
  const time = parseTime(input.value);
  input.setCustomValidity(time === undefined && input.value ? t("week.no_time") : "");
  input.addEventListener("input", () => input.setCustomValidity(""), { once: true });
  return time;
}

/** Returns what the site's clock shows at an instant, like 2027-01-04T06:00:00. */
export const siteTime = (instant = now()) => clockText(instant);

/** @param {string} date like 2027-01-04 @param {number} days */
export const addDays = (date, days) => new Date(Date.parse(date) + days * DAY * 1000).toISOString().slice(0, 10);
