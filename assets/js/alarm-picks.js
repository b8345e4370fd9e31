// Picking many alarms of a list, to acknowledge them at once.

/** @import { Alarm } from "./types.js" */
import { askToAcknowledgeMany } from "./acknowledge.js";
import { find, findAs, setText } from "./dom.js";
import { t } from "./i18n.js";
import { openAlarms } from "./live.js";

/** What the server takes in one request. */
const MOST = 10_000;
const bar = find("#alarms .picks");
const all = findAs("input", HTMLInputElement, bar);
const button = findAs("button", HTMLButtonElement, bar);

/** Each picked alarm's attention_at when it was picked. @type {Map<number, string>} */
const picked = new Map();
/** @type {Alarm[]} */
let offered = [];

/** An alarm that has worsened or returned since it was picked drops out: nobody has seen that yet. */
function pickedAlarms() {
  const alarms = [];
  for (const [id, since] of picked) {
    const alarm = openAlarms.get(id);
    if (alarm && !alarm.acknowledged && alarm.attention_at === since) alarms.push(alarm);
    else picked.delete(id);
  }
  return alarms;
}

function show() {
  const count = pickedAlarms().length;
  bar.hidden = !offered.length && !count;
  all.checked = count > 0 && (count === MOST || offered.every((alarm) => picked.has(alarm.id)));
  all.indeterminate = count > 0 && !all.checked;
  button.disabled = !count;
  setText(find("span", bar), count ? t("alarms.selected", { Count: count }) : t("alarms.select_all", { Count: Math.min(offered.length, MOST) }));
  for (const input of document.querySelectorAll(".alarms .pick input")) {
    if (input instanceof HTMLInputElement) input.checked = picked.has(idOf(input));
  }
}

/** Returns the id of the alarm in whose row an element lies. @param {Element} element */
export const idOf = (element) => Number(element.closest("[data-alarm]")?.getAttribute("data-alarm"));

/** Names the list's alarms, also those beyond the rows drawn. @param {Alarm[]} alarms */
export function offerPicks(alarms) {
  offered = alarms.filter((alarm) => !alarm.acknowledged);
  show();
}

find("#alarms").addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const alarm = openAlarms.get(idOf(target));
  if (target === all) {
    picked.clear();
    for (const { id, attention_at } of all.checked ? offered.slice(0, MOST) : []) picked.set(id, attention_at);
  } else if (alarm && target.checked && picked.size < MOST) {
    picked.set(alarm.id, alarm.attention_at);
  } else {
    picked.delete(idOf(target));
  }
  show();
});

button.addEventListener("click", () => askToAcknowledgeMany(pickedAlarms));
