// A point's values over a span: its history, and while the span ends now, what comes in live.

/** @import { History, Update } from "./types.js" */
/** @import { Step } from "./series.js" */
/** @import { Span } from "./span.js" */
import { Failure, get, now, pointPath } from "./api.js";
import { t } from "./i18n.js";
import { points } from "./live.js";
import { stepAt, stepsOf } from "./series.js";
import { iso } from "./span.js";
import { valueText } from "./values.js";

const BUCKETS = 600;
/** Up to this many samples are drawn one by one; past it, each bucket's least and greatest. */
const MOST_SAMPLES = 3000;

/** @param {string} address @param {number} from @param {number} to @returns {Promise<History | Failure>} */
export async function fetchHistory(address, from, to) {
  const path = `${pointPath(address)}/history`;
  const span = { from: iso(from), to: iso(to) };
  /** @type {History | Failure} */
  const summary = await get(path, { ...span, step: `${Math.ceil((to - from) / BUCKETS / 1000)}s` });
  if (summary instanceof Failure || (summary.buckets ?? []).reduce((sum, bucket) => sum + bucket.count + bucket.bad, 0) > MOST_SAMPLES) return summary;
  return get(path, span);
}

/** Says what a point's value was during a step. @param {string} address @param {Pick<Step, "low" | "high"> | undefined} step */
export function stepText(address, step) {
  if (step?.low == null) return t("trend.gap");
  return [...new Set([step.low, step.high])].map((value) => valueText(points.get(address), value)).join(" – ");
}

export class Track {
  /** @type {Step[]} */
  steps = [];
  /** Until when the last step is known to hold. */
  end = 0;
  /** Of the last load. @type {Failure | undefined} */
  failure;
  /** The history that the tail goes on from, if it does. @type {Step[] | undefined} */
  #stored;
  /** The point's changes since the last snapshot. @type {Step[]} */
  #tail = [];
  #heardAt = 0;

  /** @param {string} address */
  constructor(address) {
    this.address = address;
  }

  /** @param {Span} span @param {() => boolean} overtaken see latest */
  async load({ from, to, range }, overtaken) {
    const askedAt = now();
    const history = await fetchHistory(this.address, from, to);
    if (overtaken()) return;
    this.failure = history instanceof Failure ? history : undefined;
    this.steps = history instanceof Failure ? [] : stepsOf(history, from);
    this.end = Math.min(to, askedAt);
    this.#stored = undefined;
    if (history instanceof Failure || !range) return;
    // Empty buckets at the end must not hide a change that is still on its way to the database.
    const last = history.samples?.at(-1) ?? history.buckets?.findLast((bucket) => bucket.last)?.last;
    const storedUntil = last ? Date.parse(last.time) : from;
    this.#stored = this.steps.filter((step) => step.time <= storedUntil);
    this.#extend();
  }

  /** Takes in an update, and returns whether the track must be loaded anew. @param {Update} update */
  follow(update) {
    const point = points.get(this.address);
    this.#heardAt = now();
    if (update.snapshot) this.#tail = [];
    if (update.snapshot || update.points.some(({ address }) => address === this.address)) {
      // A point that turns stale keeps the time of its last value.
      const time = point?.quality === "good" && point.time ? Date.parse(point.time) : now();
      this.#tail.push(stepAt(Math.max(time, this.#tail.at(-1)?.time ?? 0), point));
    }
    const overgrown = this.#tail.length > MOST_SAMPLES;
    if (overgrown) this.#tail = this.#tail.slice(-MOST_SAMPLES / 10);
    // The tail no longer joins the history, so the line stops until the next load.
    if (update.snapshot || overgrown) this.#stored = undefined;
    this.#extend();
    return update.snapshot || overgrown || update.health?.database_away === false;
  }

  #extend() {
    if (!this.#stored) return;
    const storedUntil = this.#stored[this.#stored.length - 1].time;
    this.steps = [...this.#stored, ...this.#tail.filter((step) => step.time > storedUntil)];
    this.end = Math.max(this.end, this.#heardAt);
  }
}
