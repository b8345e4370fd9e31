// A site's load: its peak and base, the carpet plot, the curve and the mean day.

/** @import { Load } from "./types.js" */
import uPlot from "../../lib/uplot/uPlot.esm.js";
import { Failure, get, sitePath } from "../api.js";
import { find, root, setText } from "../dom.js";
import { amount, dateFormat, wallClock } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { drawCarpet } from "./carpet.js";
import { SLOTS, amountAxis, clock, colour, draw } from "./chart.js";

const QUARTER_HOUR = 900_000;
const zone = root.dataset.zone ?? "UTC";
/** @type {Intl.DateTimeFormatOptions} */
const minute = { dateStyle: "medium", timeStyle: "short" };
/** @type {uPlot.Scale} */
const fromZero = { range: (_chart, least, most) => [Math.min(0, least), most > 0 ? most * 1.05 : 1] };

/** @param {HTMLElement} card @param {string} name of a colour @returns {uPlot.Series} */
const line = (card, name, width = 2) => ({ stroke: () => colour(find(".plot", card), name), width, points: { show: false } });

/** @param {HTMLElement} card @param {Load} load */
function drawCurve(card, { days, unit }) {
  const values = days.flatMap((day) => day.values);
  const start = Date.parse(days[0].from);
  const times = values.map((_, i) => start + i * QUARTER_HOUR);
  const [full, day, time] = [dateFormat(minute, zone), dateFormat({ day: "numeric", month: "short" }, zone), dateFormat({ timeStyle: "short" }, zone)];
  draw(card, [times, values], {
    ms: 1,
    tzDate: (at) => uPlot.tzDate(new Date(at), zone),
    cursor: { y: false },
    scales: { y: fromZero },
    series: [{}, line(card, "accent", 1)],
    axes: [{ space: 72, values: (_chart, ticks) => ticks.map((at) => (time.format(at) === "00:00" ? day : time).format(at)) }, amountAxis(unit)],
  }, ({ cursor: { idx } }) => (idx == null ? "" : `${full.format(times[idx])}: ${amount(values[idx], unit, true)}`));
}

/** @param {HTMLElement} card @param {Load} load */
function drawMeanDay(card, { weekdays, weekends, unit }) {
  draw(card, [weekdays.map((_, slot) => slot), weekdays, weekends], {
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { x: { time: false, range: [0, SLOTS] }, y: fromZero },
    series: [{}, line(card, "accent"), line(card, "before")],
    axes: [{ splits: [0, 24, 48, 72, 96], values: (_chart, slots) => slots.map(clock) }, amountAxis(unit)],
  }, ({ cursor: { idx } }) => (idx == null ? "" : `${clock(idx)}: ${amount(weekdays[idx], unit, true)} / ${amount(weekends[idx], unit, true)}`));
}

const [box, state] = [find("#load"), find("#load-state")];
const { period = "", medium = "", unit = "" } = box.dataset;
/** @type {Load | Failure} */
const load = await get(`${sitePath()}/energy/load`, { period, medium, unit });
showFailure(state, load);
if (!(load instanceof Failure)) {
  if (load.peak) {
    box.hidden = false;
    setText(find("#peak"), amount(load.peak.value, load.unit, true));
    setText(find("#peak-time"), dateFormat(minute).format(wallClock(load.peak.from)));
    setText(find("#base"), amount(load.base, load.unit, true));
    const percent = Math.round((100 * load.interpolated) / load.known);
    setText(find(".gap", box), percent ? t("energy.gap.quarters", { Percent: percent }) : "");
    drawCarpet(find("#carpet"), load);
    drawCurve(find("#curve"), load);
    drawMeanDay(find("#mean-day"), load);
  } else {
    setText(state, t("meter.empty"));
  }
}
