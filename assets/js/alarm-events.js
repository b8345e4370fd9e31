// What happened to one alarm, newest first.

/** @import { AlarmEvent } from "./types.js" */
import { Failure, get, latest } from "./api.js";
import { find, make, setText } from "./dom.js";
import { amount, moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const box = find("#events");
const id = Number(box.dataset.id);

/** @param {AlarmEvent} event */
function rowOf(event) {
  const what = make("span", "name", t("event." + event.kind, { Name: event.actor ?? "" }), make("small", "", event.comment ?? ""));
  const row = make("li", "", make("span", "time", moment(event.time)), what);
  if (event.severity) row.append(make("span", `severity ${event.severity}`, t("mark." + event.severity)));
  if (event.value !== undefined && "figures" in box.dataset) row.append(make("span", "", amount(event.value, box.dataset.unit)));
  return row;
}

const load = latest(async (overtaken) => {
  /** @type {{events: AlarmEvent[]} | Failure} */
  const answer = await get(`/alarms/${id}`);
  if (overtaken()) return;
  setText(find(".empty", box), answer instanceof Failure ? answer.message : "");
  if (!(answer instanceof Failure)) find("ol", box).replaceChildren(...answer.events.map(rowOf).reverse());
});

onUpdate((update) => {
  if (update.snapshot || update.health || update.alarms.some((alarm) => alarm.id === id)) load();
});
