// The days of a month or a year, and picking some of them.

/** @import { Day } from "../programs/types.js" */
/** @import { Span } from "./marks.js" */
import { find, findAll, make } from "../dom.js";
import { dateFormat, wallClock } from "../format.js";
import { addDays, siteTime } from "../programs/clock.js";
import { WEEKDAYS } from "../programs/days.js";
import { dayName } from "../programs/words.js";
import { KINDS, mark, marksOf, weekdayOf } from "./marks.js";

const MOVES = new Map([["ArrowLeft", -1], ["ArrowRight", 1], ["ArrowUp", -7], ["ArrowDown", 7]]);
const box = find("#months");
const fullDate = dateFormat({ dateStyle: "full" });
const monthName = dateFormat({ month: "long" });
const dateOf = (/** @type {EventTarget | null} */ target) => (target instanceof Element ? target.closest("[data-date]")?.getAttribute("data-date") : undefined);
const cellOf = (/** @type {string} */ date) => /** @type {HTMLElement | null} */ (box.querySelector(`[data-date="${date}"]`));

/** @param {Day} day @param {Span[]} spans @param {number} most marks that there is room for */
function cell(day, spans, most) {
  const marks = marksOf(day, spans);
  const shown = marks.length > most ? marks.slice(0, most - 1) : marks;
  const element = make("button", "date", make("span", "number", String(Number(day.date.slice(8)))),
    make("span", "marks", ...shown.map(({ kind, text }) => mark(kind, text)), shown === marks ? "" : make("span", "further", `+${marks.length - shown.length}`)));
  element.title = [fullDate.format(wallClock(day.date)), ...marks.map(({ kind, text }) => (text === KINDS[kind] ? text : `${KINDS[kind]}: ${text}`))].join("\n");
  element.classList.toggle("free", !day.workday);
  element.classList.toggle("in-vacation", day.vacation);
  if (day.date === siteTime().slice(0, 10)) element.ariaCurrent = "date";
  element.dataset.date = day.date;
  element.tabIndex = -1;
  element.style.gridColumn = String(weekdayOf(day.date) + 1);
  return element;
}

/** @param {Day[]} days of whole months @param {Span[]} spans */
export function drawMonths(days, spans) {
  const months = [...new Set(days.map(({ date }) => date.slice(0, 7)))];
  box.replaceChildren(...months.map((month) => make("section", "",
    months.length > 1 ? make("h2", "", Object.assign(make("a", "", monthName.format(wallClock(month))), { href: `?view=month&at=${month}` })) : "",
    make("div", "month",
      ...WEEKDAYS.map((day) => Object.assign(make("span", "weekday", dayName(day).slice(0, months.length > 1 ? 2 : 3)), { ariaHidden: "true" })),
      ...days.filter(({ date }) => date.startsWith(month)).map((day) => cell(day, spans, months.length > 1 ? 3 : 4))))));
  (box.querySelector("[aria-current]") ?? find(".date", box)).setAttribute("tabindex", "0");
}

/** @param {string} first @param {string} last */
export function showPicked(first, last) {
  for (const day of findAll(".date", box)) day.ariaPressed = String(first <= (day.dataset.date ?? "") && (day.dataset.date ?? "") <= last);
}

/** Tells of each day or range that is picked: by a click, with Shift, by a drag, or by the arrow keys. @param {(first: string, last: string) => void} picked */
export function onPick(picked) {
  let anchor = "";
  let dragging = false;
  const pick = (/** @type {string} */ date, /** @type {boolean} */ extend) => {
    if (!extend || !anchor) anchor = date;
    box.querySelector('[tabindex="0"]')?.setAttribute("tabindex", "-1");
    cellOf(date)?.setAttribute("tabindex", "0");
    picked(anchor < date ? anchor : date, anchor < date ? date : anchor);
  };
  box.addEventListener("pointerdown", (event) => {
    const date = dateOf(event.target);
    dragging = Boolean(date) && event.pointerType === "mouse" && event.button === 0;
    if (date && dragging) pick(date, event.shiftKey);
  });
  box.addEventListener("pointerover", (event) => {
    const date = dateOf(event.target);
    if (date && dragging && event.buttons === 1) pick(date, true);
  });
  addEventListener("pointerup", () => (dragging = false));
  box.addEventListener("click", (event) => {
    const date = dateOf(event.target);
    if (date) pick(date, event.shiftKey);
  });
  box.addEventListener("keydown", (event) => {
    const [date, move] = [dateOf(event.target), MOVES.get(event.key)];
    if (!date || !move || event.altKey || !cellOf(addDays(date, move))) return;
    event.preventDefault();
    anchor ||= date;
    cellOf(addDays(date, move))?.focus();
    pick(addDays(date, move), event.shiftKey);
  });
}
