// A meter's consumption as bars and as a table. What is missing gets a mark, never a bar.

/** @import { Consumption, Interval } from "./types.js" */
import { Failure, apiURL, get, latest, now, pointPath } from "./api.js";
import { find, make, setText } from "./dom.js";
import { amount, csvStyle, dateFormat, wallClock } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const EVERY = 60_000;
const MOST_TICKS = 7;
const box = find("#meter");
const { address = "", step = "", from = "", to = "" } = box.dataset;
const path = `${pointPath(address)}/consumption`;
let askedAt = 0;

/** @typedef {Record<"period" | "interval" | "tick", Intl.DateTimeFormatOptions>} Formats */
/** @type {Formats} */
const withinDay = { period: { dateStyle: "full" }, interval: { timeStyle: "short" }, tick: { timeStyle: "short" } };
/** @type {Record<string, Formats>} */
const formatsByStep = {
  day: { period: { month: "long", year: "numeric" }, interval: { weekday: "short", day: "numeric", month: "short", year: "numeric" }, tick: { day: "numeric" } },
  week: { period: { dateStyle: "medium" }, interval: { dateStyle: "medium" }, tick: { day: "numeric", month: "numeric" } },
  month: { period: { year: "numeric" }, interval: { month: "long", year: "numeric" }, tick: { month: "short" } },
  year: { period: { year: "numeric" }, interval: { year: "numeric" }, tick: { year: "numeric" } },
};
const formats = formatsByStep[step] ?? withinDay;
const intervalFormat = dateFormat(formats.interval);
const tickFormat = dateFormat(formats.tick);

/** @param {string} end */
const lastDay = (end) => wallClock(end).getTime() - 1;

/** @param {Interval} interval */
function nameOf(interval) {
  if (formats !== withinDay) return intervalFormat.formatRange(wallClock(interval.from), lastDay(interval.to));
  return `${intervalFormat.format(wallClock(interval.from))} – ${intervalFormat.format(wallClock(interval.to))}`;
}

/** Returns round values that span the values and zero. @param {number[]} values */
function gridOf(values) {
  const [least, greatest] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (greatest - least || 4) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const apart = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / apart);
  return Array.from({ length: Math.max(2, Math.ceil(greatest / apart) - first + 1) }, (_, i) => (first + i) * apart);
}

/** @param {Interval} interval */
const toCome = (interval) => interval.value === null && Date.parse(interval.to) > now();

/** @param {Consumption} consumption */
function drawBars({ intervals, unit }) {
  const grid = gridOf(intervals.map((interval) => interval.value ?? 0));
  const share = (/** @type {number} */ value) => `${(100 * value) / (grid[grid.length - 1] - grid[0])}%`;
  const tickEvery = Math.ceil(intervals.length / (formats === withinDay ? 6 : MOST_TICKS));
  find(".scale", box).replaceChildren(...grid.toReversed().map((value) => make("div", "", make("span", "", amount(value, unit)))));
  find(".bars", box).replaceChildren(
    ...intervals.map((interval, i) => {
      const bar = make("i", "");
      const slot = make("div", "", bar, make("span", "", i % tickEvery ? "" : tickFormat.format(wallClock(interval.from))));
      if (toCome(interval)) return slot;
      slot.dataset.quality = interval.quality;
      if (interval.value !== null) {
        bar.style.height = share(Math.abs(interval.value));
        bar.style.bottom = share(Math.min(interval.value, 0) - grid[0]);
      }
      slot.addEventListener("pointerenter", () => {
        setText(find(".readout", box), `${nameOf(interval)}: ${amount(interval.value, unit)} (${t("interval." + interval.quality)})`);
      });
      return slot;
    }),
  );
}

/** @param {Consumption} consumption */
function drawFigures({ intervals, unit, total }) {
  const begun = intervals.filter((interval) => !toCome(interval));
  const missing = begun.filter((interval) => interval.quality === "missing").length;
  const notes = [
    begun.length < intervals.length || Date.parse(intervals[intervals.length - 1].to) > now() ? t("meter.so_far") : "",
    missing ? t("meter.missing", { Count: missing }) : "",
    begun.some((interval) => interval.quality === "estimated" && Date.parse(interval.to) <= now()) ? t("meter.estimated") : "",
  ];
  setText(find("#total"), amount(total, unit));
  setText(find("#total-note"), total === null ? t("meter.empty") : notes.filter(Boolean).join(" · "));
  find("tbody", box).replaceChildren(
    ...begun.map((interval) => make("tr", "", ...[nameOf(interval), amount(interval.value, unit), t("interval." + interval.quality)].map((text) => make("td", "", text)))),
  );
}

const load = latest(async (overtaken) => {
  askedAt = Date.now();
  /** @type {Consumption | Failure} */
  const answer = await get(path, { from, to, step });
  if (overtaken()) return;
  box.classList.toggle("failed", answer instanceof Failure);
  setText(find(".empty", box), answer instanceof Failure ? answer.message : "");
  if (answer instanceof Failure) return;
  drawBars(answer);
  drawFigures(answer);
});

setText(find("#period"), dateFormat(formats.period).formatRange(wallClock(from), lastDay(to)));
find(".csv", box).setAttribute("href", apiURL(path, { from, to, step, format: "csv", style: csvStyle }));
document.addEventListener("corrected", load);
onUpdate((update) => {
  if (update.snapshot || update.health || Date.now() - askedAt > EVERY) load();
});
