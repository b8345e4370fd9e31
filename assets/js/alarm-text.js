/** @import { Alarm } from "./types.js" */
import { amount } from "./format.js";
import { t } from "./i18n.js";

/** Says in a sentence what an alarm is about. @param {Alarm} alarm */
export function sentence({ condition, severity, facts }) {
  const what = t("condition." + condition, {
    Value: amount(facts.value, facts.unit),
    Limit: amount(facts.limit, facts.unit),
    Bound: t("bound." + severity),
  });
  return [facts.subject, (condition === "plant_fault" && facts.state) || what].filter(Boolean).join(": ");
}
