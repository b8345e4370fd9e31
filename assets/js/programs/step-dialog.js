// All keys of one step. Those whose fields the user leaves alone stay as they were written.

/** @import { Step } from "./types.js" */
import { find, findAs, make, setText } from "../dom.js";
import { fieldsOf, pointAt, valueControl } from "./catalog.js";
import { DAY, parseTime, timeText } from "./clock.js";
import { complete, completePoints } from "./completion.js";
import { CLASSES, WEEKDAYS } from "./days.js";
import { draft, mayEdit } from "./draft.js";
import { isCommand } from "./week.js";
import { dayName } from "./words.js";

const CHIPS = [...WEEKDAYS, ...CLASSES];
const input = (/** @type {string} */ name) => findAs(`#step-dialog [name=${name}]`, HTMLInputElement);
const chips = (/** @type {string} */ name) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(`#step-dialog [name=${name}]`)]);

/** @param {string} name @param {string[]} selectors */
function showDays(name, selectors = []) {
  for (const chip of chips(name)) chip.checked = selectors.some((selector) => selector.toLowerCase() === chip.value);
  input(`other-${name}`).value = selectors.filter((selector) => !CHIPS.includes(selector.toLowerCase())).join(", ");
}

const readDays = (/** @type {string} */ name) =>
  [...chips(name).filter((chip) => chip.checked).map((chip) => chip.value), ...input(`other-${name}`).value.split(/[\s,;]+/).filter(Boolean)];

/** @returns {Pick<Step, "at" | "cron">} */
function readTime() {
  const typed = input("time").value.trim();
  if (/\s|^@/.test(typed)) return { at: undefined, cron: typed };
  // In a program of an hour, a bare 15 would be taken for 15:00.
  const time = draft.current.base === "hour" ? undefined : parseTime(typed);
  return { at: time === undefined || time === DAY ? typed : timeText(time), cron: undefined };
}

/** Each reads some of a step's keys. @type {(() => Partial<Step>)[]} */
const READERS = [
  readTime,
  () => ({ days: readDays("days") }),
  () => ({ except: readDays("except") }),
  () => ({ point: input("point").value.trim() }),
  () => ({ field: input("field").value.trim() }),
  () => ({ bits: Number(input("bits").value) }),
  () => ({ text: input("text").value.trim() }),
  () => ({ log: input("log").checked }),
];

/** @param {string} title @param {Step} step @param {(step: Step) => void} done */
export function editStep(title, step, done) {
  const dialog = findAs("#step-dialog", HTMLDialogElement);
  const form = findAs("form", HTMLFormElement, dialog);
  setText(find("#step-title"), title);
  const texts = { point: step.point, field: step.field, time: step.cron ?? step.at, bits: step.bits, text: step.text };
  for (const [name, text] of Object.entries(texts)) input(name).value = String(text || "");
  input("log").checked = step.log ?? false;
  showDays("days", step.days);
  showDays("except", step.except);

  const target = () => {
    const field = input("field").value.trim();
    return isCommand({ field }) || field === "actual" ? pointAt(input("point").value.trim()) : undefined;
  };
  let aimed = target();
  let value = valueControl(find("#step-value"), "value", aimed, step.value);
  form.onchange = () => {
    if (aimed !== (aimed = target())) value = valueControl(find("#step-value"), "value", aimed, value());
  };
  const before = READERS.map((read) => JSON.stringify(read()));
  find(".cancel", form).onclick = () => dialog.close();
  form.onsubmit = (event) => {
    event.preventDefault();
    const touched = READERS.map((read) => read()).filter((keys, i) => JSON.stringify(keys) !== before[i]);
    const changed = touched.reduce((/** @type {Step} */ all, keys) => ({ ...all, ...keys }), { ...step, value: value() });
    if (!form.reportValidity()) return;
    dialog.close();
    done(changed);
  };
  dialog.showModal();
}

if (mayEdit) {
  for (const name of ["days", "except"]) {
    input(`other-${name}`).before(...CHIPS.map((value) => make("label", "", Object.assign(make("input", "unseen"), { type: "checkbox", name, value }), dayName(value))));
  }
  const field = input("field");
  completePoints(input("point"));
  complete(field, () => ({
    from: 0, to: field.value.length,
    items: fieldsOf(input("point").value.trim(), true).filter((name) => name.includes(field.value.toLowerCase())).map((text) => ({ text })),
  }));
}
