/** @import { Alarm, AlarmEvent, Priority, Severity } from "./types.js" */
import { make } from "./dom.js";
import { amount, moment } from "./format.js";
import { t } from "./i18n.js";

/** Says in a sentence what an alarm is about. @param {Pick<Alarm, "condition" | "severity" | "facts">} alarm */
export function sentence({ condition, severity, facts }) {
  const what = t("condition." + condition, {
    Value: amount(facts.value, facts.unit),
    Limit: amount(facts.limit, facts.unit),
    Bound: t("bound." + severity),
  });
  return [facts.subject, (condition === "plant_fault" && facts.state) || what].filter(Boolean).join(": ");
}

/** Most pressing first. @type {Priority[]} */
export const PRIORITIES = ["urgent", "high", "normal", "low"];

export const severityMark = (/** @type {Severity} */ severity) => make("span", `severity ${severity}`, t("mark." + severity));
export const priorityMark = (/** @type {Priority} */ priority) => make("span", `priority ${priority}`, t("priority." + priority));

/** Returns a link to an alarm's page. @param {number} id @param {string} className @param {(Node | string)[]} children */
export const alarmLink = (id, className, ...children) => Object.assign(make("a", className, ...children), { href: `/alarms/${id}` });

/** Says why an alarm is held, and until when. @param {Alarm} alarm */
export function holdText({ hold }) {
  if (!hold) return "";
  const why = t("hold." + hold.reason, { Name: hold.by ?? "", Cause: String(hold.cause) });
  return [why, hold.until && t("hold.until", { Time: moment(hold.until) }), hold.note].filter(Boolean).join(" · ");
}

/** Says what happened to an alarm. @param {AlarmEvent} event */
export function eventText({ kind, actor, assignee, hold, until, cause }) {
  const data = { Name: actor ?? "", Assignee: assignee ?? "", Time: moment(until ?? null), Cause: String(cause) };
  if (kind === "assigned" && !assignee) return t("event.unassigned", data);
  if (kind === "released" && actor) return t("event.unshelved", data);
  return t("event." + kind, { ...data, Hold: hold ? t("hold.name." + hold, data) : "" });
}
