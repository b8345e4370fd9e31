/** @import { Tally } from "./types.js" */
import { make } from "./dom.js";
import { t } from "./i18n.js";

/** Shows a count of open alarms in colour, shape and words. @param {HTMLElement} element @param {Omit<Tally, "urgent" | "urgent_at">} tally */
export function showTally(element, tally) {
  const part = (/** @type {string} */ className, /** @type {number} */ count, /** @type {string} */ words) =>
    count ? [make("span", className, make("b", "", String(count)), make("span", "words", ` ${words}`))] : [];
  element.dataset.worst = tally.alarms ? "alarm" : tally.warnings ? "warning" : "";
  element.dataset.unacknowledged = String(tally.unacknowledged);
  element.replaceChildren(
    ...part("severity alarm", tally.alarms, t("tally.alarms", { Count: tally.alarms })),
    ...part("severity warning", tally.warnings, t("tally.warnings", { Count: tally.warnings })),
    ...part("waiting", tally.unacknowledged, t("tally.unacknowledged")),
    ...part("muted", tally.held, t("tally.held")),
    ...(tally.open ? [] : [make("span", "severity none", make("span", "words", t("tally.none")))]),
  );
}
