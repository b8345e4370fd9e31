// Turns a track into the shapes that draw it, as SVG path data, which a canvas takes too.

/** @import { Track } from "../track.js" */
/** @import { Span } from "../span.js" */

/** A step with both its ends. @typedef {{from: number, to: number, low: number, high: number}} Stretch */
/** Stretches that follow each other without a gap, and whether a gap lies before and after them.
 * @typedef {{stretches: Stretch[], opened: boolean, closed: boolean}} Run */

/** In pixels. */
const GRAIN = 2;

/** Returns the values of a track that lie in a span. @param {Track} track @param {Span} span */
export function runsOf({ steps, end }, span) {
  /** @type {Run[]} */
  const runs = [];
  /** @type {Run | undefined} */
  let run;
  for (const [i, { time, low, high }] of steps.entries()) {
    const until = Math.max(time, steps[i + 1]?.time ?? end);
    if (time > span.to) break;
    if (until <= span.from) continue;
    if (low === null || high === null) {
      if (run) run.closed = true;
      run = undefined;
      continue;
    }
    if (!run) runs.push((run = { stretches: [], opened: i > 0 && time > span.from, closed: false }));
    run.stretches.push({ from: Math.max(time, span.from), to: Math.min(until, span.to), low, high });
  }
  return runs;
}

/** Returns the least and the greatest value of some runs, or nulls. @param {Run[]} runs */
export function extentOf(runs) {
  const all = runs.flatMap((run) => run.stretches);
  if (!all.length) return { low: null, high: null };
  return { low: Math.min(...all.map((stretch) => stretch.low)), high: Math.max(...all.map((stretch) => stretch.high)) };
}

/**
 * Joins the stretches that are too narrow to tell apart, and keeps their least and greatest. Drawn one
 * by one, they would be a solid block that hides the other tracks.
 * @param {Stretch[]} stretches @param {(time: number) => number} x
 */
function coarsen(stretches, x) {
  /** @type {Stretch[]} */
  const joined = [];
  const narrow = (/** @type {number} */ from, /** @type {number} */ to) => x(to) - x(from) < GRAIN;
  for (const { from, to, low, high } of stretches) {
    const last = joined.at(-1);
    if (last && narrow(last.from, last.to) && narrow(from, to)) Object.assign(last, { to, low: Math.min(last.low, low), high: Math.max(last.high, high) });
    else joined.push({ from, to, low, high });
  }
  return joined;
}

/**
 * Returns the stepped line of some runs, the band between their least and greatest values, and a ring
 * at each edge of a gap, which shows a gap or a lone value that is narrower than a pixel.
 * @param {Run[]} runs @param {(time: number) => number} x @param {(value: number) => number} y @param {number} radius of a ring
 */
export function outline(runs, x, y, radius) {
  const ring = (/** @type {number} */ time, /** @type {number} */ value) =>
    `M${x(time) - radius},${y(value)}a${radius},${radius} 0 1 0 ${2 * radius},0a${radius},${radius} 0 1 0 ${-2 * radius},0`;
  let [line, band, rings] = ["", "", ""];
  for (const run of runs) {
    const stretches = coarsen(run.stretches, x);
    const edge = (/** @type {"low" | "high"} */ side) => stretches.flatMap((s) => [`${x(s.from)},${y(s[side])}`, `${x(s.to)},${y(s[side])}`]);
    const highs = edge("high").join("L");
    // The line goes all round a band, or a peak at the very end of a run would have no ink.
    const around = stretches.some(({ low, high }) => low < high) ? `M${highs}L${edge("low").reverse().join("L")}Z` : "";
    line += around || `M${highs}`;
    band += around;
    const [first, last] = [run.stretches[0], run.stretches[run.stretches.length - 1]];
    if (run.opened) rings += ring(first.from, first.high);
    if (run.closed) rings += ring(last.to, last.high);
  }
  return { line, band, rings };
}
