// A point's steps as the rows of a week, and what a change to a bar does to the steps. A step that a
// change does not concern stays the same object, at the same place in the list.

/** @import { Edge, Segment, Step, Wish } from "./types.js" */
import { DAY, parseTime, timeText } from "./clock.js";
import { SPECIAL_DAYS, WEEKDAYS, byKinds, coverage, meet, sameDays, split } from "./days.js";

/** The rows that a week has besides the weekdays, where they are needed. */
export const EXTRA_ROWS = ["workday", "holiday", "vacation", ...SPECIAL_DAYS];

export const isCommand = (/** @type {{field?: string}} */ { field }) => !field || ["nominal", "13"].includes(field.toLowerCase());

/** Returns the time of day at which the week shows a step, if it does. @param {Step} step */
export function timeOf(step) {
  if (!isCommand(step) || !byKinds(step)) return undefined;
  const daily = /^(\d\d?) (\d\d?) \* \* \*$/.exec(step.cron ?? "");
  const text = daily ? `${daily[2]}:${daily[1].padStart(2, "0")}` : (step.at ?? "");
  const time = /^\d\d?:\d\d(:\d\d)?$/.test(text) ? parseTime(text) : undefined;
  return time === DAY ? undefined : time;
}

/** Returns the rows for a point's steps, with those that the user asked for. @param {Step[]} steps @param {Set<string>} wanted */
export function rowsOf(steps, wanted) {
  const named = new Set(steps.flatMap(({ days = [], except = [] }) => [...days, ...except].map((name) => name.toLowerCase())));
  if (named.has("term")) named.add("vacation");
  if (named.has("workday")) named.add("holiday");
  return [...WEEKDAYS, ...EXTRA_ROWS.filter((row) => named.has(row) || wanted.has(row))];
}

/**
 * Returns the steps that run on all, or only on some, of a row's days. Of two at one time the later counts.
 * @param {Step[]} steps of one point @param {string} row @param {"all" | "some"} on
 * @returns {Edge[]}
 */
export function edgesOf(steps, row, on = "all") {
  return steps.flatMap((step) => {
    const time = timeOf(step);
    return time !== undefined && coverage(step, row) === on ? [{ step, time, movable: !step.cron && split(step, row) !== undefined }] : [];
  }).sort((a, b) => a.time - b.time);
}

/** Returns the value with which a row's day begins, if the day before does not matter or is known. @param {Step[]} steps @param {string} row */
function carried(steps, row) {
  const evenings = WEEKDAYS.map((day) => edgesOf(steps, day).at(-1)?.step.value);
  const i = WEEKDAYS.indexOf(row);
  if (i >= 0) return [...evenings.slice(i), ...evenings.slice(0, i)].findLast((value) => value !== undefined);
  const values = new Set([...evenings, edgesOf(steps, row).at(-1)?.step.value].filter((value) => value !== undefined));
  return values.size === 1 ? [...values][0] : undefined;
}

/** @param {Step[]} steps of one point @param {string} row */
export function segmentsOf(steps, row) {
  const edges = edgesOf(steps, row);
  /** @type {Segment[]} */
  const segments = [undefined, ...edges].map((start, i) => (
    { row, start, end: edges[i], from: start?.time ?? 0, to: edges[i]?.time ?? DAY, value: start ? start.step.value : carried(steps, row) }));
  return segments.map((segment, i) => Object.assign(segment, { before: segments[i - 1], after: segments[i + 1] }));
}

/**
 * Returns a segment's times with its start, its end or both shifted to a multiple of snap. It stops
 * short of the edges beside it.
 * @param {Segment} segment @param {"start" | "end" | "both"} part @param {number} by seconds @param {number} snap
 */
export function shifted({ from, to, start, end, before, after }, part, by, snap) {
  const [first, second] = [part !== "end" && start?.movable, part !== "start" && end?.movable];
  const earliest = first ? (before?.start ? before.from + snap : 0) - from : from + snap - to;
  const latest = second ? (after?.to ?? DAY) - snap - to : to - snap - from;
  const anchor = first ? from : to;
  const shift = Math.min(Math.max(Math.round((anchor + by) / snap) * snap - anchor, Math.min(earliest, 0)), Math.max(latest, 0));
  return { from: first ? from + shift : from, to: second ? to + shift : to };
}

/** Leaves out empty lists of days. @param {Step} step @returns {Step} */
const tidy = ({ days, except, ...rest }) => ({ ...(days?.length && { days }), ...(except?.length && { except }), ...rest });

/**
 * Changes an edge, or with null removes it: on the days of its row, or if linked on all its days.
 * @param {Step[]} steps @param {Edge | undefined} edge @param {string} row @param {boolean} linked
 * @param {{time?: number, value?: string} | null} wish
 */
function changeEdge(steps, edge, row, linked, wish) {
  if (!edge?.movable) return steps;
  const { step } = edge;
  const { time = edge.time, value = step.value } = wish ?? {};
  if (wish && time === edge.time && value === step.value) return steps;
  const parts = linked ? undefined : split(step, row);
  const kept = parts?.outside ? [tidy({ ...step, ...parts.outside })] : [];
  const changed = wish ? [tidy({ ...step, ...parts?.inside, at: time === edge.time ? step.at : timeText(time), value })] : [];
  return steps.toSpliced(steps.indexOf(step), 1, ...kept, ...changed);
}

/** Tells whether a bar can take those times without passing another edge. @param {Segment} segment @param {Wish} wish */
export function fits({ start, end, before, after, to: limit }, { from, to }) {
  const startFits = !start || from === start.time || !before?.start || from > before.from;
  if (to === undefined) return startFits && from < limit;
  return startFits && from < to && (to === end?.time || to < (after?.to ?? DAY));
}

/** @param {Step[]} steps all of the program's @param {Segment} segment @param {Wish} wish @param {boolean} linked */
export function changeBar(steps, { row, start, end }, { from, to, value, then }, linked) {
  const changed = changeEdge(changeEdge(steps, start, row, linked, { time: from, value }), end, row, linked, { time: to, value: then });
  if (end || !start || to === undefined || then === undefined) return changed;
  const { days, except } = (linked ? undefined : split(start.step, row)?.inside) ?? start.step;
  return [...changed, tidy({ days, except, at: timeText(to), point: start.step.point, value: then })];
}

/**
 * Removes a bar. The step that ends it goes too, but only where nothing else can rely on it: it stays
 * if it has other days than the bar, if steps that the row does not show may need it, or if it is the
 * last that would bring the point back.
 * @param {Step[]} steps all of the program's @param {Segment} segment @param {boolean} linked
 */
export function removeBar(steps, { row, start, end, before }, linked) {
  if (!start?.movable) return steps;
  const rest = changeEdge(steps, start, row, linked, null);
  if (!end || !sameDays(start.step, end.step) || before?.value !== end.step.value) return rest;
  const others = steps.filter((step) => step.point === start.step.point && isCommand(step) && step !== start.step && step !== end.step);
  const reach = (linked ? undefined : split(end.step, row)?.inside) ?? end.step;
  const needed = others.some((step) => timeOf(step) === undefined || (meet(step, reach) && !sameDays(step, end.step)));
  const without = changeEdge(rest, end, row, linked, null);
  const dayBefore = segmentsOf(without.filter((step) => step.point === end.step.point), row)[0].value;
  return needed || (!before.start && dayBefore !== end.step.value) ? rest : without;
}

/**
 * Adds a bar between two edges of a row. On a weekday, an end that is not after the start lies in the
 * next day. It gives nothing if the bar would reach another edge.
 * @param {Step[]} steps all of the program's @param {string} point @param {string} row @param {Wish} wish @param {string[]} except
 */
export function addBar(steps, point, row, { from, to, value = "", then = "" }, except = []) {
  const timesOn = (/** @type {string} */ day) => edgesOf(steps.filter((step) => step.point === point), day).map(({ time }) => time);
  const first = tidy({ days: [row], except, at: timeText(from), point, value });
  if (from >= DAY || timesOn(row).includes(from)) return undefined;
  if (to === undefined) return [...steps, first];
  if (from < to && to < DAY) return timesOn(row).some((time) => time > from && time <= to) ? undefined : [...steps, first, { ...first, at: timeText(to), value: then }];
  const next = WEEKDAYS[(WEEKDAYS.indexOf(row) + 1) % 7];
  if (!WEEKDAYS.includes(row) || timesOn(row).some((time) => time > from) || timesOn(next).some((time) => time <= to % DAY)) return undefined;
  // The morning's step takes no exception: it must end the night also where a holiday follows.
  return [...steps, first, { days: [next], at: timeText(to % DAY), point, value: then }];
}
