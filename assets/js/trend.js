// A point's trend: loads a span of history, and while the span ends now, adds what comes in live.

/** @import { History } from "./types.js" */
/** @import { Step } from "./series.js" */
import { Failure, apiURL, get, latest, now, pointPath } from "./api.js";
import { Plot } from "./plot.js";
import { find, findAll, remember, setText } from "./dom.js";
import { csvStyle } from "./format.js";
import { t } from "./i18n.js";
import { isLive, onUpdate, points } from "./live.js";
import { stepAt, stepsOf } from "./series.js";

const HOUR = 3_600_000;
const DEFAULT_RANGE = "24h";
const BUCKETS = 600;
/** Up to this many samples are drawn one by one; past it, each bucket's least and greatest. */
const MOST_SAMPLES = 3000;

/** @param {number} time */
const iso = (time) => new Date(time).toISOString();

/** @param {string} path @param {number} from @param {number} to @returns {Promise<History | Failure>} */
export async function fetchHistory(path, from, to) {
  const span = { from: iso(from), to: iso(to) };
  /** @type {History | Failure} */
  const summary = await get(path, { ...span, step: `${Math.ceil((to - from) / BUCKETS / 1000)}s` });
  if (summary instanceof Failure || (summary.buckets ?? []).reduce((sum, bucket) => sum + bucket.count + bucket.bad, 0) > MOST_SAMPLES) return summary;
  return get(path, span);
}

/** @param {string} address */
export function showTrend(address) {
  const box = find("#trend");
  const buttons = findAll(".choices button", box);
  const path = `${pointPath(address)}/history`;
  const plot = new Plot(box, address, (from, to) => show({ range: "", from: iso(from), to: iso(to) }));
  /** Undefined until history has come. @type {Step[] | undefined} */
  let steps;
  /** The point's changes since the last snapshot. @type {Step[]} */
  let tail = [];

  /** Returns the span that the address bar asks for. It has a range if it ends now. */
  function span() {
    const query = new URLSearchParams(location.search);
    const [from, to] = [Date.parse(query.get("from") ?? ""), Date.parse(query.get("to") ?? "")];
    if (from < to) return { from, to, range: "" };
    const range = buttons.map((button) => button.getAttribute("value")).find((value) => value === query.get("range")) ?? DEFAULT_RANGE;
    return { from: now() - parseInt(range) * (range.endsWith("d") ? 24 * HOUR : HOUR), to: now(), range };
  }

  function draw() {
    if (!steps) return;
    const { from, to, range } = span();
    const storedUntil = steps[steps.length - 1].time;
    const all = range ? [...steps, ...tail.filter((step) => step.time > storedUntil)] : steps;
    const empty = all.every((step) => step.low === null);
    setText(find(".empty", box), empty ? t("trend.empty") : "");
    plot.draw(empty ? [] : all, from, to, Math.min(to, now()));
    // Without an end, the file also has what arrives until the click.
    find(".csv", box).setAttribute("href", apiURL(path, { from: iso(from), to: range ? "" : iso(to), format: "csv", style: csvStyle }));
  }

  const load = latest(async (overtaken) => {
    const { from, to, range } = span();
    for (const button of buttons) button.setAttribute("aria-pressed", String(button.getAttribute("value") === range));
    steps = undefined;
    box.ariaBusy = "true";
    const history = await fetchHistory(path, from, to);
    if (overtaken()) return;
    box.ariaBusy = "false";
    if (history instanceof Failure) {
      plot.draw([], from, to, to);
      return setText(find(".empty", box), history.message);
    }
    steps = stepsOf(history, from);
    if (isLive() || !range) draw();
  });

  /** @param {Record<string, string>} view */
  function show(view) {
    remember(view);
    load();
  }

  for (const button of buttons) button.addEventListener("click", () => show({ range: button.getAttribute("value") ?? "", from: "", to: "" }));

  onUpdate((update) => {
    const point = points.get(address);
    if (update.snapshot) tail = [];
    if (update.snapshot || update.points.length) {
      // A point that turns stale keeps the time of its last value.
      const time = point?.quality === "good" && point.time ? Date.parse(point.time) : now();
      tail.push(stepAt(Math.max(time, tail.at(-1)?.time ?? 0), point));
    }
    const overgrown = tail.length > MOST_SAMPLES;
    if (overgrown) tail = tail.slice(-MOST_SAMPLES / 10);
    if (update.snapshot || overgrown || (update.health && !update.health.database_away)) load();
    else if (span().range) draw();
  });
}
