// What every page has: the alarm bar, the connection's state, the banners, and values.

import "./alarm-sound.js";
import { now } from "./api.js";
import { find, findAll, root, setText } from "./dom.js";
import { amount, dateFormat } from "./format.js";
import { t } from "./i18n.js";
import { onState, onUpdate } from "./live.js";
import { showTally } from "./tally.js";
import "./values.js";

const clock = dateFormat({ dateStyle: "medium", timeStyle: "long" }, root.dataset.zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone);
let updatedAt = 0;

onUpdate(({ tally, health }) => {
  updatedAt = now();
  if (tally) showTally(find("#alarm-bar"), tally);
  if (health) {
    root.toggleAttribute("data-database-away", health.database_away);
    root.toggleAttribute("data-spool-failing", health.spool_failing);
  }
});

onState((state) => {
  setText(find("#connection"), t("connection." + state));
  setText(find("#lost-since"), updatedAt ? t("banner.since", { Time: clock.format(updatedAt) }) : "");
});

for (const number of findAll("data[value]")) setText(number, amount(Number(number.getAttribute("value")), number.dataset.unit));

// On a phone the site's tabs scroll sideways.
for (const tab of findAll(".tabs [aria-current]")) {
  const tabs = tab.parentElement;
  tabs?.scrollBy(tab.getBoundingClientRect().left - tabs.getBoundingClientRect().left - (tabs.clientWidth - tab.clientWidth) / 2, 0);
}

// The link to log in again must lead back to the view that the address bar has by then.
find("#banner-ended a").addEventListener("click", (event) => {
  event.preventDefault();
  location.reload();
});
