// The carpet plot: a column for each day, a cell for each quarter hour of the clock. The hour that the
// clocks skip stays empty, and the one that they repeat has two halves.

/** @import { Load, LoadDay } from "./types.js" */
/** @import uPlot from "../../lib/uplot/uPlot.esm.js" */
import { find, setText } from "../dom.js";
import { amount, dateFormat, wallClock } from "../format.js";
import { t } from "../i18n.js";
import { SLOTS, clock, colour, draw } from "./chart.js";

const SHADES = 64;
/** From low to high, ever darker, so that it reads in grey too. The legend's .ramp has the same stops. */
const STOPS = [[255, 246, 200], [250, 190, 90], [225, 105, 60], [150, 40, 90], [45, 20, 80]];
const shades = Array.from({ length: SHADES }, (_, i) => {
  const at = (i / (SHADES - 1)) * (STOPS.length - 1);
  const [from, to] = [STOPS[Math.floor(at)], STOPS[Math.ceil(at)]];
  return `rgb(${from.map((part, n) => Math.round(part + (to[n] - part) * (at % 1))).join(" ")})`;
});
const shortDay = dateFormat({ day: "numeric", month: "short" });
const fullDay = dateFormat({ weekday: "short", day: "numeric", month: "short", year: "numeric" });

/** Returns the values at a place on the clock: none, one or two. @param {LoadDay} day @param {number} slot */
const valuesAt = ({ values, slots }, slot) => (slots ? values.filter((_, i) => slots[i] === slot) : [values[slot]]);

/** @param {HTMLElement} card @param {Load} load */
export function drawCarpet(card, { days, unit }) {
  // A single peak would leave all else in one colour, so the scale ends at the 99.5th percentile.
  const sorted = Float64Array.from(days.flatMap((day) => day.values).filter((value) => value !== null)).sort();
  const [least, most] = [Math.min(0, sorted[0]), sorted[Math.floor(sorted.length * 0.995)]];
  const shade = (/** @type {number} */ value) => shades[Math.min(SHADES - 1, Math.floor((SHADES * (value - least)) / (most - least || 1)))];
  setText(find(".least", card), amount(least, unit, true));
  setText(find(".most", card), (most < sorted[sorted.length - 1] ? "≥ " : "") + amount(most, unit, true));

  /** @param {uPlot} chart */
  function paint(chart) {
    const unknown = colour(find(".plot", card), "edge");
    const x = (/** @type {number} */ day) => Math.round(chart.valToPos(day, "x", true));
    const ys = Array.from({ length: SLOTS + 1 }, (_, slot) => Math.round(chart.valToPos(slot, "y", true)));
    chart.ctx.save();
    days.forEach((day, column) => {
      for (let slot = 0; slot < SLOTS; slot++) {
        valuesAt(day, slot).forEach((value, pass, { length }) => {
          const left = x(column + pass / length);
          chart.ctx.fillStyle = value === null ? unknown : shade(value);
          chart.ctx.fillRect(left, ys[slot], x(column + (pass + 1) / length) - left, ys[slot + 1] - ys[slot]);
        });
      }
    });
    chart.ctx.restore();
  }

  /** @param {uPlot} chart */
  function ticks(chart) {
    const byMonth = days.length > 31;
    const starts = days.flatMap((day, i) => (byMonth && wallClock(day.from).getUTCDate() > 1 ? [] : [byMonth ? i : i + 0.5]));
    const every = Math.ceil(starts.length / Math.max(1, chart.width / 90));
    return starts.filter((_, i) => i % every === 0);
  }

  draw(card, [[0, days.length], [null, null]], {
    cursor: { points: { show: false }, drag: { x: false, y: false } },
    scales: { x: { time: false }, y: { range: [0, SLOTS], dir: -1 } },
    series: [{}, {}],
    axes: [
      { grid: { show: false }, splits: ticks, values: (_chart, at) => at.map((i) => shortDay.format(wallClock(days[Math.floor(i)].from))) },
      { grid: { show: false }, splits: [0, 24, 48, 72, 96], values: (_chart, slots) => slots.map(clock) },
    ],
    hooks: { draw: [paint] },
  }, (chart) => {
    const day = days[Math.floor(chart.posToVal(chart.cursor.left ?? 0, "x"))];
    const slot = Math.floor(chart.posToVal(chart.cursor.top ?? 0, "y"));
    if (!day || slot < 0 || slot >= SLOTS) return "";
    const values = valuesAt(day, slot).map((value) => amount(value, unit, true));
    return `${fullDay.format(wallClock(day.from))} ${clock(slot)}: ${values.join(" / ") || t("energy.skipped_hour")}`;
  });
}
