// Shows on every page what has not reached the server.

/** @import { Entry } from "./unsent.js" */
import { find, make, setText, verbatim } from "../dom.js";
import { reasons } from "../energy/doubts.js";
import { pageTime } from "../format.js";
import { t } from "../i18n.js";
import { discard, insist, onUnsent, unsent } from "./unsent.js";

const banner = find("#unsent");
const list = find("#unsent-list");

/** @param {string} className @param {string} text @param {() => void} onclick */
const button = (className, text, onclick) => Object.assign(make("button", className, text), { onclick });

/** @param {Entry} entry */
function rowOf(entry) {
  const { key, about, text, written, refusal, doubts } = entry;
  const actions = make("div", "actions", button("discard", t("unsent.discard"), () => confirm(t("unsent.discard_ask")) && discard(key)));
  const row = make("li", "stack", make("div", "", make("strong", "", text), make("small", "", `${about} · ${pageTime(written)}`)));
  if (refusal) row.append(make("p", "notice problem", t("result.refused", { Reason: refusal.message }), verbatim(refusal.detail)));
  if (doubts) row.append(make("div", "notice stack", ...reasons(doubts)));
  if (refusal || doubts) actions.append(button("insist primary", doubts ? t("read.anyway") : t("unsent.again"), () => insist(entry)));
  row.append(actions);
  return row;
}

onUnsent(() => {
  const entries = unsent();
  const stuck = entries.filter((entry) => entry.refusal || entry.doubts).length;
  const waiting = entries.length - stuck;
  banner.hidden = !entries.length;
  banner.toggleAttribute("data-stuck", stuck > 0);
  setText(banner, [waiting && t("unsent.waiting", { Number: waiting }), stuck && t("unsent.stuck", { Number: stuck })].filter(Boolean).join(" · "));
  find("ul", list).replaceChildren(...entries.map(rowOf));
  if (!entries.length && list.matches(":popover-open")) list.hidePopover();
});
