// What an operator does on an alarm's page: comment, assign, shelve.

/** @import { Alarm } from "./types.js" */
import { holdText } from "./alarm-text.js";
import { send } from "./api.js";
import { find, findAs, setText } from "./dom.js";
import { onSubmit } from "./forms.js";

const path = `/alarms/${find("#handling").dataset.id}`;
const assignee = findAs("#assign select", HTMLSelectElement);
/** @type {string | undefined} */
let assigned;

onSubmit("#comment", (fields) => send("POST", `${path}/comments`, fields));
onSubmit("#assign", (fields) => send("PUT", `${path}/assignee`, fields), () => {});
onSubmit("#shelve", (fields) => send("PUT", `${path}/shelf`, fields));
onSubmit("#unshelve", () => send("DELETE", `${path}/shelf`));

/** Offers what can be done with the alarm as it is now. @param {Alarm} alarm */
export function offerHandling(alarm) {
  const shelved = alarm.hold?.reason === "shelved";
  find("#shelve").hidden = shelved || (alarm.acknowledged && !alarm.active);
  find("#unshelve").hidden = !shelved;
  setText(find("#unshelve .hold"), holdText(alarm));
  if (alarm.assignee !== assigned) assignee.value = assigned = alarm.assignee;
}
