// What every page has: the alarm bar, the connection's state, the banners, and values.

import "./ages.js";
import "./alarm-sound.js";
import { find, findAll, root, setText } from "./dom.js";
import { amount } from "./format.js";
import { t } from "./i18n.js";
import { onState, onUpdate } from "./live.js";
import "./phone/device.js";
import "./phone/unsent-list.js";
import { showTally } from "./tally.js";
import "./values.js";

onUpdate(({ snapshot, tally, health, node }) => {
  if (node || snapshot) root.dataset.node = node ?? "";
  if (tally) showTally(find("#alarm-bar"), tally);
  if (health) {
    root.toggleAttribute("data-database-away", health.database_away);
    root.toggleAttribute("data-silent", health.silent === true);
    root.toggleAttribute("data-spool-failing", health.spool_failing);
  }
});

onState((state) => setText(find("#connection"), t("connection." + state)));

for (const number of findAll("data[value]")) setText(number, amount(Number(number.getAttribute("value")), number.dataset.unit));

// On a phone the site's tabs scroll sideways.
for (const tab of findAll(".tabs [aria-current]")) {
  const tabs = tab.parentElement;
  tabs?.scrollBy(tab.getBoundingClientRect().left - tabs.getBoundingClientRect().left - (tabs.clientWidth - tab.clientWidth) / 2, 0);
}

// These links must lead back to the view that the address bar has by then.
for (const link of findAll("#banner-ended a, #banner-copy a")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    location.reload();
  });
}
