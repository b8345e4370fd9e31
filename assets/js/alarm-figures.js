// The figures of the span that the address bar names.

/** @import { AlarmFigures } from "./types.js" */
import { alarmLink, sentence } from "./alarm-text.js";
import { Failure, get, site } from "./api.js";
import { find, make, setText } from "./dom.js";
import { NO_VALUE, amount, moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";

const INTERVAL = 600_000;
const FLOOD_ABOVE = 10;
const MOST_BARS = 96;
const FLOODS_LISTED = 20;
/** For the conditions whose sentence needs a value. @type {Partial<Record<string, string>>} */
const WITHOUT_VALUE = { high: t("figures.high"), low: t("figures.low"), service_due: t("figures.service_due") };

/** @param {number | null} seconds */
function duration(seconds) {
  if (seconds === null) return NO_VALUE;
  if (seconds < 120) return amount(Math.round(seconds), "s");
  return seconds < 7200 ? amount(Math.round(seconds / 60), "min") : amount(Math.round(seconds / 360) / 10, "h");
}

/** Each bar is the busiest ten minutes of its time, so that no flood is averaged away. @param {AlarmFigures} figures */
function drawRate({ from, to, intervals, peak }) {
  const first = Math.floor(Date.parse(from) / INTERVAL);
  const length = Math.ceil(Date.parse(to) / INTERVAL) - first;
  const perBar = Math.ceil(length / MOST_BARS);
  const bars = Array.from({ length: Math.ceil(length / perBar) }, () => make("span", ""));
  // The root keeps the line for a flood readable beside a flood of thousands.
  const height = (/** @type {number} */ count) => `${100 * Math.sqrt(count / Math.max(peak, 1.5 * FLOOD_ABOVE))}%`;
  for (const interval of intervals.toSorted((a, b) => a.raised - b.raised)) {
    const bar = bars[Math.floor((Date.parse(interval.from) / INTERVAL - first) / perBar)];
    bar.style.height = height(interval.raised);
    bar.className = interval.raised > FLOOD_ABOVE ? "flood" : "";
    bar.title = `${moment(interval.from)}: ${amount(interval.raised)}`;
  }
  find("#rate .bars").replaceChildren(...bars);
  find("#rate .threshold").style.bottom = height(FLOOD_ABOVE);
  find("#rate footer").replaceChildren(make("small", "", moment(from)), make("small", "", moment(to)));
}

/** @param {string} selector @param {HTMLElement[]} rows */
function fill(selector, rows) {
  find(`${selector} ol`).replaceChildren(...rows);
  find(`${selector} .empty`).hidden = rows.length > 0;
}

/** @param {AlarmFigures} figures */
function show(figures) {
  /** @type {(name: string, value: string, detail?: string) => void} */
  const tile = (name, value, detail = "") => {
    setText(find(`#figure-${name} strong`), value);
    setText(find(`#figure-${name} small`), detail);
  };
  const { median, p90 } = figures.time_to_acknowledge;
  tile("raised", amount(figures.raised), t("figures.and_held", { Count: figures.held }));
  tile("rate", amount(Number(figures.per_ten_minutes.toPrecision(2))), t("figures.peak", { Count: figures.peak }));
  tile("floods", amount(figures.floods.length), t("figures.flood_rule"));
  tile("standing", amount(figures.standing_count), t("figures.standing_rule"));
  tile("response", duration(median), t("figures.p90", { Time: duration(p90) }));
  drawRate(figures);

  const count = (/** @type {number} */ raised) => make("b", "", amount(raised));
  fill("#worst", figures.worst.map(({ alarm, subject, site_name, point, condition, raised }) => {
    const what = WITHOUT_VALUE[condition] ?? t("condition." + condition);
    return make("li", "", alarmLink(alarm, "name", `${subject}: ${what}`, make("small", "", [site_name, point].filter(Boolean).join(" · "))), count(raised));
  }));
  fill("#floods", figures.floods.toSorted((a, b) => b.raised - a.raised).slice(0, FLOODS_LISTED).map(({ from, to, raised }) => {
    const link = make("a", "name", moment(from), make("small", "", duration((Date.parse(to) - Date.parse(from)) / 1000)));
    link.href = `/alarms/journal?${new URLSearchParams({ site, kind: "raised", from: from.slice(0, 16), to: to.slice(0, 16) })}`;
    return make("li", "", link, count(raised));
  }));
  fill("#standing", figures.standing.map((alarm) =>
    make("li", "", alarmLink(alarm.id, "name", sentence(alarm), make("small", "", `${alarm.site_name} · ${t("device.since", { Time: moment(alarm.last_raised_at) })}`)))));
}

/** @type {AlarmFigures | Failure} */
const answer = await get("/alarms/figures", Object.fromEntries(new URLSearchParams(location.search)));
showFailure(find("#figures-state"), answer);
if (!(answer instanceof Failure)) {
  show(answer);
  find("#figures").hidden = false;
}
