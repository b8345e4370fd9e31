// The days on which a step runs, as sets, so that a step can be split without gaining or losing a day.
// A set has a bit for each thing that a day can be; internal/program/calendar defines those.

/** @import { Days } from "./types.js" */

export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
export const SPECIAL_DAYS = ["s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8"];
export const CLASSES = ["workday", "holiday", "vacation", "term"];
const KINDS = [...CLASSES, ...WEEKDAYS, ...SPECIAL_DAYS];

// A day has a code, is a vacation or not, and is plain, a holiday, or made a workday by the calendar.
const POSSIBLE = [...WEEKDAYS, ...SPECIAL_DAYS].flatMap((code, i) =>
  ["vacation", "term"].flatMap((season) => [[code, season, "plain", i < 5 ? "workday" : ""], [code, season, "holiday"], [code, season, "workday"]]));
const SETS = new Map([...KINDS, "plain"].map((kind) => [kind, POSSIBLE.reduce((set, day, i) => (day.includes(kind) ? set | (1n << BigInt(i)) : set), 0n)]));

const union = (/** @type {string[]} */ kinds) => kinds.reduce((set, kind) => set | (SETS.get(kind.toLowerCase()) ?? 0n), 0n);
const setOf = (/** @type {Days} */ { days = [], except = [] }) => union(days.length ? days : ["vacation", "term"]) & ~union(except);

/** Tells whether a step goes by kinds of day alone, and not by dates. @param {Days} step */
export const byKinds = ({ days = [], except = [] }) => [...days, ...except].every((name) => KINDS.includes(name.toLowerCase()));

export const sameDays = (/** @type {Days} */ a, /** @type {Days} */ b) => setOf(a) === setOf(b);

/** Tells whether two steps can run on the same day. @param {Days} a @param {Days} b */
export const meet = (a, b) => (setOf(a) & setOf(b)) !== 0n;

/**
 * Tells on how many of a row's ordinary days a step runs. Those are no holiday, vacation or special
 * day, unless the row is for such days.
 * @param {Days} step @param {string} row
 */
export function coverage(step, row) {
  const ordinary = union([row]) & union([row === "holiday" ? row : "plain"]) & union([row === "vacation" ? row : "term"]) & union(CLASSES.includes(row) ? WEEKDAYS : [row]);
  const covered = setOf(step) & ordinary;
  if (covered === ordinary) return "all";
  return covered ? "some" : "none";
}

/** Returns exactly a set, as some days with the exceptions that it takes, if there are such. @param {bigint} wanted @param {string[]} days @param {string[]} given */
function express(wanted, days, given) {
  const except = given.filter((kind) => meet({ days }, { days: [kind] }));
  for (const kind of KINDS) {
    if (!(union([kind]) & wanted) && union([kind]) & setOf({ days, except })) except.push(kind);
  }
  return setOf({ days, except }) === wanted ? [{ days, except }] : [];
}

/**
 * Splits a step's days into those of a row and the others, if any. It gives nothing if steps have no
 * words for the two parts.
 * @param {Days} step @param {string} row
 * @returns {{inside: Days, outside?: Days} | undefined}
 */
export function split(step, row) {
  const { days = [], except = [] } = step;
  const [within, without] = [setOf(step) & union([row]), setOf(step) & ~union([row])];
  if (!without) return { inside: { days, except } };
  const [inside] = [...express(within, [row], except), ...express(within, days, except)].sort((a, b) => a.except.length - b.except.length);
  const fewer = { days: days.filter((kind) => union([kind]) & without), except };
  return inside && { inside, outside: setOf(fewer) === without ? fewer : { days: fewer.days, except: [...except, row] } };
}
