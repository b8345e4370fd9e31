/** @import { ReadingCheck } from "./types.js" */
import { make } from "../dom.js";
import { amount, moment } from "../format.js";
import { t } from "../i18n.js";

/** Says what speaks against a reading. @param {ReadingCheck} check */
export function reasons({ doubts, last, unit, difference, per_day, usual }) {
  const figures = { Difference: amount(Math.abs(difference ?? 0), unit), PerDay: amount(per_day, unit, true), Usual: amount(usual, unit, true) };
  const lines = doubts.map((doubt) => make("p", "severity warning", t("doubt." + doubt, figures)));
  return last ? [...lines, make("p", "", t("read.last", { Value: amount(last.value, unit), Time: moment(last.time) }))] : lines;
}
