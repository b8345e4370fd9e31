// The week of each point that has steps, drawn as bars.

/** @import { Segment, Step } from "./types.js" */
import { find, findAs, make, setText } from "../dom.js";
import { t } from "../i18n.js";
import { button } from "./ask.js";
import { openBar, openNewBar } from "./bar-dialog.js";
import { place, workBar, workTrack } from "./bar-input.js";
import { levelOf, pointAt, pointTitle, takesCommands, valueText } from "./catalog.js";
import { DAY, timeText } from "./clock.js";
import { completePoints } from "./completion.js";
import { WEEKDAYS, sameDays } from "./days.js";
import { body, draft, on, ownsBody } from "./draft.js";
import { isShown, onShow, show } from "./views.js";
import { EXTRA_ROWS, edgesOf, isCommand, rowsOf, segmentsOf, timeOf } from "./week.js";
import { dayName, daysText, stepText } from "./words.js";

/** A point stays in view when its last step goes. @type {Set<string>} */
const points = new Set();
/** @type {Set<string>} */
const wantedRows = new Set();

/**
 * Returns how high each value of a point stands, up to 1. Its rest, a switch's first state or a
 * setpoint's lowest value, is 0 and has no bar.
 * @param {string} point @param {Step[]} steps
 */
function heights(point, steps) {
  const levels = pointAt(point)?.states?.map((_, i) => i) ?? [...new Set(steps.map(({ value }) => levelOf(point, value)))].sort((a, b) => a - b);
  return (/** @type {string | undefined} */ value) => (value === undefined ? 0 : Math.max(0, levels.indexOf(levelOf(point, value))) / Math.max(1, levels.length - 1));
}

/** @param {string} point @param {Segment} segment @param {"bar" | "pin"} shape */
function handle(point, segment, shape) {
  const { row, from, to, start, end, value = "" } = segment;
  const times = shape === "pin" ? timeText(from) : `${timeText(from)}–${timeText(to)}`;
  const element = make("button", shape, make("span", "label", make("b", "", shape === "pin" && !pointAt(point)?.states ? "" : valueText(point, value)), " ", make("span", "times", times)));
  element.ariaLabel = `${valueText(point, value)} ${times}, ${dayName(row, "long")}`;
  element.title = [start, shape === "bar" && end].flatMap((edge) => (edge ? [stepText(edge.step)] : [])).join("\n") || element.ariaLabel;
  element.classList.toggle("open-start", !start);
  element.classList.toggle("open-end", !end);
  const own = shape === "pin" ? { ...segment, end: undefined, after: undefined } : segment;
  if (ownsBody() && (own.start || own.end)) {
    if (shape === "bar" && start?.movable) element.append(make("span", "grip start"));
    if (shape === "bar" && end?.movable) element.append(make("span", "grip end"));
    element.setAttribute("aria-describedby", "week-keys");
    workBar(element, own, () => openBar(point, own, shape === "pin"));
  } else {
    element.ariaDisabled = "true";
  }
  return place(element, from, to);
}

/** Returns a mark for each step that runs on only some of a row's days, and an outline where those leave the rest. @param {string} point @param {Step[]} steps @param {string} row */
function partly(point, steps, row) {
  const [some, all, height] = [edgesOf(steps, row, "some"), edgesOf(steps, row), heights(point, steps)];
  /** @type {[number, number][]} */
  const stretches = [];
  for (const { step, time } of some.filter((edge) => height(edge.step.value) > 0)) {
    const end = Math.min(DAY, ...[...all, ...some.filter((edge) => sameDays(edge.step, step))].map((edge) => edge.time).filter((later) => later > time));
    const last = stretches.at(-1);
    if (last && time <= last[1]) last[1] = Math.max(last[1], end);
    else stretches.push([time, end]);
  }
  return [
    ...stretches.map(([from, to]) => place(make("span", "rest partly", make("span", "label", t("week.some_days"))), from, to)),
    ...some.map(({ step, time }) => {
      const title = `${t("week.some_days")}: ${timeText(time)} ${valueText(point, step.value)} (${daysText(step)})`;
      return place(Object.assign(make("span", "some"), { title, role: "img", ariaLabel: title }), time, time);
    }),
  ];
}

/** @param {string} point @param {Step[]} steps of that point @param {string} row */
function drawRow(point, steps, row) {
  const [segments, height] = [segmentsOf(steps, row), heights(point, steps)];
  const track = make("div", "track");
  segments.forEach((segment, i) => {
    const { from, to, value, start, before } = segment;
    if (from === to) return;
    const isBar = height(value) > 0;
    if (!isBar && value === undefined && steps.length) track.append(place(make("span", "rest unknown", make("span", "label", t("week.as_before"))), from, to));
    else if (!isBar && value !== undefined && !pointAt(point)?.states) track.append(place(make("span", "rest", make("span", "label", valueText(point, value))), from, to));
    // A step to the rest is the end of the bar before it. Without such a bar, it has a pin.
    if (!isBar && (!start || (before && before.from < before.to && height(before.value) > 0))) return;
    const element = track.appendChild(handle(point, segment, isBar ? "bar" : "pin"));
    element.style.setProperty("--height", String(height(value)));
    element.dataset.key = `${point} ${row} ${i}`;
  });
  track.append(...partly(point, steps, row));
  const name = ownsBody() ? button("day", dayName(row), () => openNewBar(point, row)) : make("span", "day", dayName(row));
  if (ownsBody()) {
    name.title = t("week.add_bar", { Day: dayName(row, "long") });
    name.ariaLabel = `${dayName(row)}: ${name.title}`;
    name.dataset.key = `${point} ${row}`;
    workTrack(track, point, segments);
  }
  const element = make("div", WEEKDAYS.includes(row) ? "day-row" : "day-row extra", name, track);
  element.dataset.row = row;
  return element;
}

/** @param {string} point @param {Step[]} all */
function drawWeek(point, all) {
  const steps = all.filter((step) => step.point === point && timeOf(step) !== undefined);
  const unseen = all.filter((step) => step.point === point && isCommand(step)).length - steps.length;
  const hours = make("div", "hours", ...[0, 3, 6, 9, 12, 15, 18, 21, 24].map((hour) => place(make("span", "", String(hour)), hour * 3600, DAY)));
  const note = make("p", "notice", t("week.unseen", { Count: unseen }), button("", t("steps.title"), () => show("steps")));
  note.dataset.result = "unconfirmed";
  const card = make("section", "card week",
    make("h2", "", pointTitle(point), " ", make("span", "muted", pointTitle(point) === point ? "" : point)), unseen ? note : "",
    Object.assign(hours, { ariaHidden: "true" }), ...rowsOf(steps, wantedRows).map((row) => drawRow(point, steps, row)));
  card.dataset.week = point;
  return card;
}

function draw() {
  if (!isShown("week")) return;
  const { steps = [], base } = body() ?? {};
  for (const step of steps) if (timeOf(step) !== undefined) points.add(step.point);
  const shown = base === "hour" || !body() ? [] : [...points];
  const key = document.activeElement instanceof HTMLElement ? document.activeElement.dataset.key : undefined;
  find("#weeks").replaceChildren(...shown.map((point) => drawWeek(point, steps)));
  find("#week .toolbar").hidden = base === "hour";
  const elsewhere = steps.filter((step) => base === "hour" || !isCommand(step) || !points.has(step.point)).length;
  setText(find("#week .empty"), elsewhere ? t("week.elsewhere", { Count: elsewhere }) : shown.length ? "" : t("week.none"));
  if (key) (focusable(key) ?? focusable(key.replace(/ \d+$/, "")))?.focus({ preventScroll: true });
}

const focusable = (/** @type {string} */ key) => /** @type {HTMLElement | null} */ (document.querySelector(`#weeks [data-key="${CSS.escape(key)}"]`));

const adder = findAs("#week-point", HTMLInputElement);
completePoints(adder, takesCommands);
adder.addEventListener("input", () => adder.setCustomValidity(""));
adder.addEventListener("change", () => {
  const point = pointAt(adder.value.trim());
  if (!adder.value) return;
  if (!point || !takesCommands(point)) return adder.setCustomValidity(t("week.no_point")), void adder.reportValidity();
  points.add(point.address);
  adder.value = "";
  draw();
  focusable(`${point.address} mon`)?.focus();
});

const rowAdder = findAs("#week-row", HTMLSelectElement);
rowAdder.append(...EXTRA_ROWS.map((row) => new Option(dayName(row, "long"), row)));
rowAdder.addEventListener("change", () => {
  wantedRows.add(rowAdder.value);
  rowAdder.value = "";
  draw();
});

on("change", () => {
  if (draft.current.template) points.clear();
  draw();
});
onShow("week", draw);
