// One alarm as a row of a list.

/** @import { Alarm } from "./types.js" */
import { askToAcknowledge } from "./acknowledge.js";
import { alarmLink, holdText, priorityMark, sentence, severityMark } from "./alarm-text.js";
import { pointPath, site, sitePath } from "./api.js";
import { find, findAs, root } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";

const template = findAs("#alarms template", HTMLTemplateElement);
/** @type {WeakMap<Alarm, HTMLElement>} */
const rows = new WeakMap();

/** Returns the same row for as long as the alarm is unchanged. @param {Alarm} alarm */
export function rowOf(alarm) {
  const row = rows.get(alarm) ?? build(alarm);
  rows.set(alarm, row);
  return row;
}

/** @param {Alarm} alarm */
function build(alarm) {
  const row = find("li", document.importNode(template.content, true));
  const part = (/** @type {string} */ selector, /** @type {string} */ text) => Object.assign(find(selector, row), { textContent: text });
  const { id, severity, priority, active, acknowledged, hold } = alarm;
  Object.assign(row.dataset, { alarm: id, severity, priority, active, acknowledged, hold: hold?.reason ?? "" });
  find(".marks", row).append(severityMark(severity), priorityMark(priority));
  part(".sentence", sentence(alarm)).setAttribute("href", `/alarms/${id}`);
  part(".class", t("class." + alarm.class)).dataset.class = alarm.class;
  const origin = part(".origin", [site ? "" : alarm.site_name, alarm.point || alarm.device].filter(Boolean).join(" · "));
  if (alarm.site) origin.setAttribute("href", alarm.point ? pointPath(alarm.point, alarm.site) : sitePath(alarm.site));
  part(".cause", alarm.facts.detail ?? "");
  part(".instruction", alarm.instruction);
  if (hold) find(".hold", row).append(hold.cause ? alarmLink(hold.cause, "", holdText(alarm)) : holdText(alarm));
  part(".standing", active ? t("alarm.active") : t("alarm.cleared", { Time: moment(alarm.cleared_at) }));
  part(".raised", t("alarm.raised", { Count: alarm.count, Time: moment(alarm.raised_at), Last: moment(alarm.last_raised_at) }));
  part(".assignee", alarm.assignee && t("alarm.assignee", { Name: alarm.assignee }));

  const button = find(".acknowledge", row);
  button.addEventListener("click", () => askToAcknowledge(alarm));
  find(".pick input", row).ariaLabel = sentence(alarm);
  if (acknowledged) {
    part(".by", alarm.acknowledged_by ? t("alarm.acknowledged", { Name: alarm.acknowledged_by }) : t("alarm.dismissed"));
    part(".comment", [moment(alarm.acknowledged_at), alarm.comment].filter(Boolean).join(" · "));
  }
  if (acknowledged || !("operator" in root.dataset)) {
    button.remove();
    find(".pick input", row).hidden = true;
    if (!acknowledged) part(".by", t("tally.unacknowledged"));
  }
  return row;
}
