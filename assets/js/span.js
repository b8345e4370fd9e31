// The span of time that a trend shows, and its form in the address bar.

import { now } from "./api.js";
import { parseTime } from "./site-time.js";

/** A span with a range, such as 24h, has that length and ends now. One without stands still.
 * @typedef {{from: number, to: number, range: string}} Span */

/** @type {Record<string, number>} */
const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };
const DEFAULT_RANGE = "24h";
const SHORTEST = 10 * UNITS.s;
const LONGEST = 3660 * UNITS.d;

/** @param {number} time */
export const iso = (time) => new Date(time).toISOString();

/** @param {number} length */
const fit = (length) => Math.min(Math.max(Math.round(length), SHORTEST), LONGEST);

/** Returns the span of a range as of now. @param {string} range @returns {Span} */
export function lasting(range) {
  const [, count, unit] = /^(\d{1,9})([smhd])$/.exec(range) ?? [];
  const [length, to] = [Number(count) * UNITS[unit], now()];
  return length === fit(length) ? { from: to - length, to, range } : lasting(DEFAULT_RANGE);
}

/** @param {number} from @param {number} to @returns {Span} */
export const between = (from, to) => ({ from: Math.round(from), to: Math.round(from) + fit(to - from), range: "" });

/** Returns the span that ends now and is about so long. @param {number} length */
export function endingNow(length) {
  const rounded = fit(Math.round(length / UNITS.s) * UNITS.s);
  const unit = rounded === UNITS.d ? "h" : (Object.keys(UNITS).find((unit) => rounded % UNITS[unit] === 0) ?? "s");
  return lasting(rounded / UNITS[unit] + unit);
}

/**
 * Stretches a span by a factor, and moves the time that lay a share of the way across it to another
 * share. A span that reaches the present stays there.
 * @param {Span} span @param {number} factor @param {number} share
 */
export function moved({ from, to }, factor, share, newShare = share) {
  const length = fit((to - from) * factor);
  const start = from + share * (to - from) - newShare * length;
  return start + length >= now() ? endingNow(length) : between(start, start + length);
}

/** Returns the span that the address bar asks for. */
export function askedSpan() {
  const query = new URLSearchParams(location.search);
  const [from, to] = [parseTime(query.get("from") ?? ""), parseTime(query.get("to") ?? "")];
  return from < to ? between(from, to) : lasting(query.get("range") ?? "");
}

/** Returns a span as the address bar and a saved view have it. @param {Span} span */
export const spanFields = ({ from, to, range }) => (range ? { range, from: "", to: "" } : { range, from: iso(from), to: iso(to) });
