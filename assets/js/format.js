// Numbers and times in the reader's language. Times are in the site's zone, never the browser's.

import { language } from "./i18n.js";

/** The reader's own variant of the language, if it has another way to write dates. */
const dateLocale = language === "en" ? (navigator.languages.find((tag) => tag.startsWith("en-")) ?? "en-GB") : language;

// 15 digits drop the noise of binary arithmetic; whole digits are never rounded away.
const exact = new Intl.NumberFormat(language, { maximumSignificantDigits: 15, maximumFractionDigits: 0, roundingPriority: "morePrecision", signDisplay: "negative" });
const brief = new Intl.NumberFormat(language, { maximumSignificantDigits: 5, maximumFractionDigits: 0, roundingPriority: "morePrecision", signDisplay: "negative" });

export const NO_VALUE = "–";

/**
 * Writes a number with all its digits, or if rounded with at least five.
 * @param {number | null | undefined} value
 */
export function amount(value, unit = "", rounded = false) {
  if (value == null) return NO_VALUE;
  const digits = (rounded ? brief : exact).format(value);
  return unit ? `${digits}\u00a0${unit}` : digits;
}

/**
 * Reads a number with a decimal point or comma. It gives null for anything else, and for a text such
 * as a German 1.200, which may as well mean twelve hundred.
 * @param {string} typed
 */
export function parseNumber(typed) {
  const text = typed.trim().replace("−", "-");
  const thousandsMark = exact.format(1e6)[1];
  if (!/^[+-]?(\d+[.,]?\d*|[.,]\d+)$/.test(text)) return null;
  if (/^[+-]?[1-9]\d{0,2}([.,])\d{3}$/.exec(text)?.[1] === thousandsMark) return null;
  const value = Number(text.replace(",", "."));
  return Number.isFinite(value) ? value : null;
}

/** @param {Intl.DateTimeFormatOptions} options @param {string} [timeZone] UTC suits what wallClock returns */
export const dateFormat = (options, timeZone = "UTC") => new Intl.DateTimeFormat(dateLocale, { hourCycle: "h23", timeZone, ...options });

/** Returns what the site's clock showed at one of the API's times or dates, as if that were UTC. @param {string} time */
export const wallClock = (time) => new Date(time.includes("T") ? `${time.slice(0, 19)}Z` : time);

const moments = dateFormat({ dateStyle: "medium", timeStyle: "medium" });

/** Writes one of the API's times, which carry the offset of their site. @param {string | null | undefined} time */
export const moment = (time) => (time ? moments.format(wallClock(time)) : NO_VALUE);

const pageClock = dateFormat({ dateStyle: "medium", timeStyle: "long" }, document.documentElement.dataset.zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone);

/** Writes a time in the zone of the page's site, or without one in the browser's, and names the zone. @param {number} milliseconds */
export const pageTime = (milliseconds) => pageClock.format(milliseconds);

/** The style of CSV that the reader's spreadsheet opens as it is. */
export const csvStyle = language === "de" ? "excel-de" : "plain";
