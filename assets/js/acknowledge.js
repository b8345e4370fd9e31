// The dialog in which an alarm is acknowledged. It lies outside the list, so no update can take away
// what is being typed.

/** @import { Alarm } from "./types.js" */
import { sentence } from "./alarm-text.js";
import { Failure, post } from "./api.js";
import { find, findAs, make, setText } from "./dom.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const dialog = findAs("#acknowledge", HTMLDialogElement);
const comment = findAs("#acknowledge-comment", HTMLInputElement);
const confirm = findAs("#acknowledge-confirm", HTMLButtonElement);
const problem = find(".problem", dialog);
let id = 0;

/** @param {Alarm} alarm */
export function askToAcknowledge(alarm) {
  if (alarm.id !== id) comment.value = "";
  id = alarm.id;
  describe(alarm);
  setText(problem, "");
  dialog.showModal();
}

/** @param {Alarm} alarm */
function describe(alarm) {
  const severity = make("span", `severity ${alarm.severity}`, t("mark." + alarm.severity));
  find(".subject", dialog).replaceChildren(severity, make("strong", "", sentence(alarm)), make("small", "", alarm.site_name));
}

// The alarm may get worse while the dialog is open, and is acknowledged as it is then.
onUpdate((update) => update.alarms.filter((alarm) => alarm.id === id).forEach(describe));

find(".cancel", dialog).addEventListener("click", () => dialog.close());

dialog.addEventListener("submit", async (event) => {
  event.preventDefault();
  const typed = comment.value.trim();
  confirm.disabled = true;
  /** @type {Alarm | Failure} */
  const answer = await post(`/alarms/${id}/acknowledge`, { comment: typed });
  confirm.disabled = false;
  if (answer instanceof Failure) {
    setText(problem, answer.message);
  } else if (typed && answer.comment !== typed) {
    setText(problem, t("alarm.too_late", { Name: answer.acknowledged_by ?? "" }));
  } else {
    comment.value = "";
    dialog.close();
  }
});
