// Days and steps in the reader's words.

/** @import { Days, Step } from "./types.js" */
import { dateFormat } from "../format.js";
import { t } from "../i18n.js";
import { pointName, valueText } from "./catalog.js";
import { SPECIAL_DAYS, WEEKDAYS } from "./days.js";
import { isCommand } from "./week.js";

const weekdays = { short: dateFormat({ weekday: "short" }), long: dateFormat({ weekday: "long" }) };
const dayOfYear = dateFormat({ day: "numeric", month: "short" });
const NAMES = new Map([["workday", t("day.workday")], ["holiday", t("day.holiday")], ["vacation", t("day.vacation")], ["term", t("day.term")], ["last", t("day.last")]]);

/** @param {string} selector @param {"short" | "long"} length */
export function dayName(selector, length = "short") {
  const kind = selector.toLowerCase();
  // 2024 began on a Monday, and has a 29 February.
  if (WEEKDAYS.includes(kind)) return weekdays[length].format(Date.UTC(2024, 0, 1 + WEEKDAYS.indexOf(kind)));
  if (SPECIAL_DAYS.includes(kind)) return length === "long" ? t("day.special", { Name: kind.toUpperCase() }) : kind.toUpperCase();
  if (/^\d+$/.test(kind)) return t("day.of_month", { Day: kind });
  const date = /^\d\d-\d\d$/.test(kind) ? Date.parse(`2024-${kind}`) : NaN;
  return NAMES.get(kind) ?? (Number.isNaN(date) ? selector : dayOfYear.format(date));
}

/** @param {Days & {cron?: string}} step */
export function daysText({ days = [], except = [], cron }) {
  const list = (/** @type {string[]} */ selectors) => selectors.map((selector) => dayName(selector)).join(", ");
  const on = list(days) || (cron ? t("day.by_cron") : t("day.every"));
  return except.length ? t("day.except", { Days: on, Except: list(except) }) : on;
}

/** Says what a step writes. @param {Step} step */
export const writesText = (step) =>
  (isCommand(step) ? valueText(step.point, step.value) : `${step.field} = ${step.value}`) + (step.bits ? ` (${t("steps.bits")} ${step.bits})` : "");

/** @param {Step} step */
export const remarksText = ({ text, log }) => [text, log && t("steps.logged")].filter(Boolean).join(" · ");

/** Says all of a step in one line. @param {Step} step */
export const stepText = (step) =>
  [daysText(step), step.cron ?? step.at, `${pointName(step.point)} → ${writesText(step)}`, remarksText(step)].filter(Boolean).join(" · ");
