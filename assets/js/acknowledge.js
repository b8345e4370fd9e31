// The dialog in which alarms are acknowledged. It lies outside the list, so no update can take away
// what is being typed.

/** @import { Alarm } from "./types.js" */
import { PRIORITIES, priorityMark, sentence, severityMark } from "./alarm-text.js";
import { Failure, post } from "./api.js";
import { find, findAs, make, setText } from "./dom.js";
import { amount } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const dialog = findAs("#acknowledge", HTMLDialogElement);
const comment = findAs("#acknowledge-comment", HTMLInputElement);
const confirm = findAs("#acknowledge-confirm", HTMLButtonElement);
const problem = find(".problem", dialog);
/** Of the one alarm asked about, or 0. */
let id = 0;
/** Returns the many asked about. @type {() => Alarm[]} */
let chosen = () => [];

/** @param {Alarm} alarm */
export function askToAcknowledge(alarm) {
  if (alarm.id !== id) comment.value = "";
  id = alarm.id;
  describe(alarm);
  setText(problem, "");
  dialog.showModal();
}

/** @param {() => Alarm[]} alarms asked again at each change, since they may become fewer */
export function askToAcknowledgeMany(alarms) {
  if (id) comment.value = "";
  [id, chosen] = [0, alarms];
  describeMany();
  setText(problem, "");
  dialog.showModal();
}

/** @param {Alarm} alarm */
function describe(alarm) {
  const marks = make("span", "entry", severityMark(alarm.severity), priorityMark(alarm.priority));
  find(".subject", dialog).replaceChildren(marks, make("strong", "", sentence(alarm)), make("small", "", alarm.site_name), make("span", "instruction", alarm.instruction));
}

function describeMany() {
  const alarms = chosen();
  const counts = PRIORITIES.flatMap((priority) => {
    const count = alarms.filter((alarm) => alarm.priority === priority).length;
    return count ? [make("span", "entry", priorityMark(priority), amount(count))] : [];
  });
  find(".subject", dialog).replaceChildren(make("strong", "", t("alarms.selected", { Count: alarms.length })), ...counts);
}

// The alarm may get worse while the dialog is open, and is acknowledged as it is then.
onUpdate((update) => {
  if (id) update.alarms.filter((alarm) => alarm.id === id).forEach(describe);
  else if (dialog.open && update.alarms.length) describeMany();
});

find(".cancel", dialog).addEventListener("click", () => dialog.close());

dialog.addEventListener("submit", async (event) => {
  event.preventDefault();
  const typed = comment.value.trim();
  const ids = id ? [id] : chosen().map((alarm) => alarm.id);
  if (!ids.length) return dialog.close();
  confirm.disabled = true;
  /** @type {Alarm | Failure} */
  const answer = await (id ? post(`/alarms/${id}/acknowledge`, { comment: typed }) : post("/alarms/acknowledge", { ids, comment: typed }));
  confirm.disabled = false;
  if (answer instanceof Failure) {
    setText(problem, answer.message);
  } else if (id && typed && answer.comment !== typed) {
    setText(problem, t("alarm.too_late", { Name: answer.acknowledged_by ?? "" }));
  } else {
    comment.value = "";
    dialog.close();
  }
});
