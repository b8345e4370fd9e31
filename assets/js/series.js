// Turns history into steps to draw. History stores changes only: a value holds until the next sample,
// and a sample that is not good opens a gap.

/** @import { Bucket, History, Sample } from "./types.js" */

/** From its time until the next step's, the value lay between low and high. Both are null in a gap.
 * @typedef {{time: number, low: number | null, high: number | null}} Step */

/** @param {Pick<Sample, "value" | "quality"> | undefined} sample */
const goodValue = (sample) => (sample?.quality === "good" ? sample.value : null);

/** @param {number} time @param {Pick<Sample, "value" | "quality"> | undefined} sample @returns {Step} */
export const stepAt = (time, sample) => ({ time, low: goodValue(sample), high: goodValue(sample) });

/** @param {History} history @param {number} from @returns {Step[]} */
export function stepsOf({ before, samples, buckets }, from) {
  if (!buckets) return [stepAt(from, before), ...(samples ?? []).map((sample) => stepAt(Date.parse(sample.time), sample))];
  let held = before;
  return buckets.flatMap((bucket) => {
    const steps = bucketSteps(bucket, held);
    held = bucket.last ?? held;
    return steps;
  });
}

/** @param {Bucket} bucket @param {Sample | undefined} held @returns {Step[]} */
function bucketSteps(bucket, held) {
  const start = Date.parse(bucket.from);
  if (!bucket.last) return [stepAt(start, held)];
  const values = [bucket.min, bucket.max, goodValue(held)].filter((value) => value !== null);
  const spread = values.length ? { low: Math.min(...values), high: Math.max(...values) } : { low: null, high: null };
  const end = Date.parse(bucket.last.time);
  const last = stepAt(end, bucket.last);
  // A bucket does not tell where in it a gap lay; however short, it must show.
  if (last.low !== null && (bucket.bad > 0 || goodValue(held) === null)) {
    return [stepAt(start, undefined), { time: Math.floor((start + end) / 2), ...spread }, last];
  }
  return [{ time: start, ...spread }, last];
}

/**
 * Returns the columns of a chart that ends at a time. Each step has a point at its start and at its
 * end, so that straight lines between them draw it, right up to the edge of a gap.
 * @param {Step[]} steps
 * @param {number} end
 * @returns {[number[], (number | null)[], (number | null)[]]} times, highs and lows
 */
export function columnsOf(steps, end) {
  const corners = steps.flatMap((step, i) => [step, { ...step, time: Math.max(step.time, steps[i + 1]?.time ?? end) }]);
  return [corners.map((corner) => corner.time), corners.map((corner) => corner.high), corners.map((corner) => corner.low)];
}
