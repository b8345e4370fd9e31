// Shows what differs between two states of a site, for a preview and for revisions.

import { make } from "../dom.js";
import { t } from "../i18n.js";
import { button } from "../programs/ask.js";

/**
 * @typedef {{key: string, before: string, after: string}} KeyDifference
 * @typedef {{part: string, id: string, alteration: "added" | "changed" | "removed", keys: KeyDifference[]}} Difference
 * @typedef {{added: number, changed: number, removed: number, unchanged?: number, differences: Difference[]}} Comparison
 */

const AT_ONCE = 100;

/** @type {Record<string, string>} */
const parts = { setting: t("differences.setting"), device: t("edit.device"), plant: t("differences.plant"), program: t("differences.program") };
const alterations = { added: t("differences.added"), changed: t("differences.changed"), removed: t("differences.removed") };

/** @param {KeyDifference} difference */
function keyChange({ key, before, after }) {
  return make("li", "", make("span", "muted", key), " ", before ? make("del", "", before) : "–", " → ", after ? make("ins", "", after) : "–");
}

/** @param {Difference} difference */
function row({ part, id, alteration, keys }) {
  const whole = keys.map(({ key, before, after }) => ({ key, value: before || after }));
  const text = alteration === "changed" ? undefined : whole.find(({ key }) => key === "text");
  const details = alteration === "changed" ? keys.map(keyChange) : whole.filter((k) => k !== text).map(({ key, value }) => make("li", "", make("span", "muted", key), " ", value));
  const title = make("p", "", make("strong", "", [parts[part], id].filter(Boolean).join(" ")), " ", text?.value ?? "");
  return make("li", alteration, make("span", "tag", alterations[alteration]), make("div", "", title, make("ul", "keys", ...details)));
}

/** Returns the counts in words. @param {Comparison} comparison */
export function summary({ added, changed, removed, unchanged }) {
  const counts = t("differences.counts", { Added: added, Changed: changed, Removed: removed });
  return unchanged ? `${counts} · ${t("differences.unchanged", { Number: unchanged })}` : counts;
}

/** Returns the content of a card with the counts and the list. @param {Comparison} comparison */
export function differences(comparison) {
  const list = make("ol", "rows differences");
  const unlisted = comparison.added + comparison.changed + comparison.removed - comparison.differences.length;
  const rest = make("small", "", unlisted ? t("differences.unlisted", { Number: unlisted }) : "");
  const more = button("more", t("differences.more"), extend);
  function extend() {
    list.append(...comparison.differences.slice(list.children.length, list.children.length + AT_ONCE).map(row));
    more.hidden = list.children.length === comparison.differences.length;
    rest.hidden = !more.hidden || !unlisted;
  }
  extend();
  return [make("header", "", make("h2", "", summary(comparison))), list.children.length ? list : make("p", "empty", t("differences.none")), make("footer", "", more, rest)];
}
