// The small trend in a faceplate.

/** @import { Step } from "../series.js" */
import { find, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { onUpdate, points } from "../live.js";
import { lasting } from "../span.js";
import { Track } from "../track.js";
import { valueText } from "../values.js";

const [WIDTH, HEIGHT, MARGIN] = [300, 60, 4];
const RANGE = "24h";

/** Returns the corners of each stretch without a gap. @param {Step[]} steps @param {number} end */
function stretches(steps, end) {
  /** @type {[number, number][][]} */
  const all = [[]];
  steps.forEach(({ time, low, high }, i) => {
    if (low === null || high === null) all.push([]);
    else all[all.length - 1].push([time, low], [time, high], [Math.max(time, steps[i + 1]?.time ?? end), (low + high) / 2]);
  });
  return all.filter((corners) => corners.length);
}

/** @param {HTMLElement} figure @param {string} address @param {AbortSignal} signal ends it */
export function showSpark(figure, address, signal) {
  const track = new Track(address);

  function draw() {
    const { from, to } = lasting(RANGE);
    const all = stretches(track.steps, track.end);
    const values = all.flat().map(([, value]) => value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const x = (/** @type {number} */ time) => (Math.max((time - from) / (to - from), 0) * WIDTH).toFixed(1);
    const y = (/** @type {number} */ value) => (HEIGHT - MARGIN - (high > low ? (value - low) / (high - low) : 0.5) * (HEIGHT - 2 * MARGIN)).toFixed(1);
    const curves = all.map((corners) => `M${corners.map(([time, value]) => `${x(time)} ${y(value)}`).join("L")}`);
    findAs(".curve", SVGPathElement, figure).setAttribute("d", curves.join(""));
    findAs(".area", SVGPathElement, figure).setAttribute("d", curves.map((curve, i) => `${curve}V${HEIGHT}H${x(all[i][0][0])}z`).join(""));
    const spread = [...new Set([low, high])].map((value) => valueText(points.get(address), value, true)).join(" – ");
    setText(find(".spread", figure), track.failure?.message ?? (values.length ? spread : t("trend.empty")));
  }

  let loaded = false;
  onUpdate(async (update) => {
    if (track.follow(update)) {
      await track.load(lasting(RANGE), () => signal.aborted);
      loaded = true;
    }
    if (loaded) draw();
  }, signal);
}
