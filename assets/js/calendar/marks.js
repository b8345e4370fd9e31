// What the calendar shows on a day, and how it words an entry. Each kind has a sign besides its colour.

/** @import { Day, Entry } from "../programs/types.js" */
import { make } from "../dom.js";
import { dateFormat, wallClock } from "../format.js";
import { t } from "../i18n.js";
import { pointName, pointTitle, valueText } from "../programs/catalog.js";
import { addDays, siteTime } from "../programs/clock.js";
import { SPECIAL_DAYS, WEEKDAYS } from "../programs/days.js";
import { dayName } from "../programs/words.js";

/** @typedef {"holiday" | "vacation" | "special" | "treated" | "start" | "stop" | "booking"} Kind */

/** @type {Record<Kind, string>} */
export const KINDS = {
  holiday: t("day.holiday"), vacation: t("day.vacation"), special: t("agenda.special"), treated: t("agenda.treated"),
  booking: t("agenda.booking"), start: t("agenda.start"), stop: t("agenda.stop"),
};

const dates = dateFormat({ dateStyle: "medium" });
const times = dateFormat({ dateStyle: "medium", timeStyle: "short" });

/** @param {Kind} kind @param {string} [text] */
export const mark = (kind, text = "") => make("span", `mark ${kind}`, make("span", "", text));

/** Returns the index of a date's weekday, from Monday. @param {string} date */
export const weekdayOf = (date) => (new Date(date).getUTCDay() + 6) % 7;

/** Returns an entry's time on the site's clock. A document may write it with an offset, or as a date. @param {string} written */
function onSiteClock(written) {
  const text = written.trim().toUpperCase().replace(" ", "T");
  if (/T.*[Z+-]/.test(text)) return siteTime(Date.parse(text.replace(/([+-]\d\d):?(\d\d)?$/, (_, hours, minutes = "00") => `${hours}:${minutes}`)));
  return text + "0000-00-00T00:00:00".slice(text.length);
}

/** Returns when an entry begins and ends, and its first and last date. @param {Entry} entry */
export function spanOf(entry) {
  const from = onSiteClock(entry.at ?? entry.from ?? "");
  const to = entry.to ? onSiteClock(entry.to) : from;
  const endsAtMidnight = entry.point && to.endsWith("T00:00:00");
  return { entry, from, to, first: from.slice(0, 10), last: addDays(to.slice(0, 10), endsAtMidnight ? -1 : 0) };
}

/** @typedef {ReturnType<typeof spanOf>} Span */

/** @param {Entry} entry @returns {Kind} */
export function kindOf({ start, stop, point, day = "" }) {
  if (start || stop) return start ? "start" : "stop";
  if (point) return "booking";
  if (day === "holiday" || day === "vacation") return day;
  return SPECIAL_DAYS.includes(day) ? "special" : "treated";
}

/** @param {Day} day @param {Span[]} spans @returns {{kind: Kind, text: string}[]} */
export function marksOf({ date, code, holiday, vacation, workday, text }, spans) {
  /** @type {{kind: Kind, text: string}[]} */
  const marks = [];
  if (holiday) marks.push({ kind: "holiday", text: KINDS.holiday });
  if (SPECIAL_DAYS.includes(code)) marks.push({ kind: "special", text: dayName(code) });
  else if (code !== WEEKDAYS[weekdayOf(date)]) marks.push({ kind: "treated", text: t("agenda.as", { Day: dayName(code) }) });
  const own = spans.filter(({ first, last }) => first <= date && date <= last);
  if (workday && own.some(({ entry }) => entry.day === "workday")) marks.push({ kind: "treated", text: dayName("workday") });
  if (!vacation && own.some(({ entry }) => entry.day === "term")) marks.push({ kind: "treated", text: dayName("term") });
  if (vacation) marks.push({ kind: "vacation", text: KINDS.vacation });
  // A day has one text, which is its first mark's.
  if (text && marks.length) marks[0].text = ["holiday", "vacation"].includes(marks[0].kind) ? text : `${marks[0].text} · ${text}`;
  for (const { entry, from, first } of own.filter(({ entry }) => !entry.day)) {
    marks.push({ kind: kindOf(entry), text: `${first === date ? from.slice(11, 16) : "…"} ${entry.start ?? entry.stop ?? entry.text ?? pointTitle(entry.point ?? "")}` });
  }
  return marks;
}

/** @param {string} first @param {string} last */
export const datesText = (first, last) => dates.formatRange(wallClock(first), wallClock(last));

/** Says what an entry does, and when. @param {Span} span */
export function entryText({ entry, from, to, first, last }) {
  const { start, stop, day, point = "", value = "", then } = entry;
  if (day) return { what: kindOf(entry) === "treated" ? t("agenda.as", { Day: dayName(day, "long") }) : dayName(day, "long"), when: datesText(first, last) };
  const when = times.formatRange(wallClock(from), wallClock(to));
  if (start || stop) return { what: `${KINDS[kindOf(entry)]}: ${start ?? stop}`, when };
  return { what: `${pointName(point)} → ${valueText(point, value)}${then ? `, ${t("agenda.then", { Value: valueText(point, then) })}` : ""}`, when };
}
