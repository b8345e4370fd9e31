// What an operator does on an alarm's page: comment, take over, assign, shelve.

/** @import { Alarm } from "./types.js" */
import { holdText } from "./alarm-text.js";
import { send } from "./api.js";
import { find, findAs, root, setText } from "./dom.js";
import { onSubmit } from "./forms.js";
import { t } from "./i18n.js";
import { submitNote } from "./phone/unsent.js";

const path = `/alarms/${find("#handling").dataset.id}`;
const assignee = findAs("#assign select", HTMLSelectElement);
/** @type {string | undefined} */
let assigned;

const about = [`${t("alarm.title")} ${find("#handling").dataset.id}`, root.dataset.siteName].filter(Boolean).join(" · ");
onSubmit("#comment", (fields) => submitNote(about, fields.comment, { path: `${path}/comments`, body: fields }));
onSubmit("#take", () => send("PUT", `${path}/assignee`, { user: root.dataset.user }));
onSubmit("#assign", (fields) => send("PUT", `${path}/assignee`, fields), () => {});
onSubmit("#shelve", (fields) => send("PUT", `${path}/shelf`, fields));
onSubmit("#unshelve", () => send("DELETE", `${path}/shelf`));

/** Offers what can be done with the alarm as it is now. @param {Alarm} alarm */
export function offerHandling(alarm) {
  const shelved = alarm.hold?.reason === "shelved";
  find("#shelve").hidden = shelved || (alarm.acknowledged && !alarm.active);
  find("#take").hidden = alarm.assignee === root.dataset.user || (alarm.acknowledged && !alarm.active);
  find("#unshelve").hidden = !shelved;
  setText(find("#unshelve .hold"), holdText(alarm));
  if (alarm.assignee !== assigned) assignee.value = assigned = alarm.assignee;
}
