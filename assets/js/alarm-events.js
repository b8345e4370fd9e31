// An alarm's page: what happened to it, newest first.

/** @import { Alarm, AlarmEvent } from "./types.js" */
import { eventText, severityMark } from "./alarm-text.js";
import { Failure, get, latest } from "./api.js";
import { find, make, setText } from "./dom.js";
import { amount, moment } from "./format.js";
import { onUpdate } from "./live.js";

const box = find("#events");
const id = Number(box.dataset.id);
const handling = document.querySelector("#handling") && (await import("./alarm-handling.js"));

/** @param {AlarmEvent} event */
function rowOf(event) {
  const what = make("span", "name", eventText(event), make("span", "remark", event.comment ?? ""));
  const row = make("li", "", make("span", "time", moment(event.time)), what);
  if (["raised", "worsened", "eased"].includes(event.kind)) row.append(severityMark(event.severity));
  if (event.value !== undefined && !event.facts.state) row.append(make("span", "", amount(event.value, event.facts.unit)));
  return row;
}

const load = latest(async (overtaken) => {
  /** @type {(Alarm & {events: AlarmEvent[]}) | Failure} */
  const answer = await get(`/alarms/${id}`);
  if (overtaken()) return;
  setText(find(".empty", box), answer instanceof Failure ? answer.message : "");
  if (answer instanceof Failure) return;
  find("ol", box).replaceChildren(...answer.events.map(rowOf).reverse());
  handling?.offerHandling(answer);
});

onUpdate((update) => {
  if (update.snapshot || update.health || update.alarms.some((alarm) => alarm.id === id)) load();
});
