// Says how old the values are while the page is not live.

import { now } from "./api.js";
import { find, findAll, root, setText } from "./dom.js";
import { pageTime } from "./format.js";
import { language, t } from "./i18n.js";
import { onState, onUpdate } from "./live.js";

const REDRAW = 15_000;
const relative = new Intl.RelativeTimeFormat(language, { style: "short" });
/** When the oldest of what the page shows was last known to hold, or 0. */
let heard = 0;
/** The same for each recalled point. @type {Map<string, number> | undefined} */
let heardByPoint;

/** Says how long ago a time was, and never understates it by rounding to a larger unit. @param {number} time */
export function age(time) {
  const minutes = Math.max(1, Math.ceil((now() - time) / 60_000));
  if (minutes < 120) return relative.format(-minutes, "minute");
  return minutes < 48 * 60 ? relative.format(-Math.ceil(minutes / 60), "hour") : relative.format(-Math.ceil(minutes / 1440), "day");
}

function draw() {
  const past = heard > 0 && root.dataset.connection !== "live";
  setText(find("#lost-since"), past ? t("banner.since", { Time: `${pageTime(heard)} (${age(heard)})` }) : "");
  for (const value of findAll(past ? ".value[data-point]" : "[data-age]")) {
    const time = heardByPoint ? heardByPoint.get(value.dataset.point ?? "") : heard;
    if (past && time) value.dataset.age = age(time);
    else delete value.dataset.age;
  }
}

onUpdate(({ recalled }) => {
  [heard, heardByPoint] = [recalled?.oldest ?? now(), recalled?.points];
  if (recalled) draw();
});
onState(draw);
setInterval(draw, REDRAW);
document.addEventListener("visibilitychange", draw);
