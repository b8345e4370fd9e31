// The form that adds an entry of any kind.

/** @import { Entry } from "../programs/types.js" */
import { Failure, post, sitePath } from "../api.js";
import { find, findAll, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { pointAt, takesCommands, valueControl } from "../programs/catalog.js";
import { DAY, addDays, readTime, timeText } from "../programs/clock.js";
import { completePoints } from "../programs/completion.js";
import { SPECIAL_DAYS, WEEKDAYS } from "../programs/days.js";
import { showMistakes } from "../programs/requests.js";
import { dayName } from "../programs/words.js";
import { entryText, spanOf } from "./marks.js";

/**
 * Sets the form up, and returns a function that fills in the days that were picked.
 * @param {HTMLFormElement} form
 * @param {(first: string, last: string) => void} picked
 * @param {() => Promise<void>} added
 */
export function entryForm(form, picked, added) {
  const input = (/** @type {string} */ name) => findAs(`[name=${name}]`, HTMLInputElement, form);
  const select = (/** @type {string} */ name) => findAs(`[name=${name}]`, HTMLSelectElement, form);
  const [from, to, point] = ["from", "to", "point"].map(input);
  select("day").append(...["vacation", "term", "holiday", "workday", ...WEEKDAYS, ...SPECIAL_DAYS].map((kind) => new Option(dayName(kind, "long"), kind)));
  completePoints(point, takesCommands);

  const controls = () => {
    const target = pointAt(point.value.trim());
    return {
      target,
      value: valueControl(find("#entry-value"), "value", target, target?.states?.length === 2 ? target.states[1] : ""),
      then: valueControl(find("#entry-then"), "then", target, "", { blank: t("agenda.as_programmed") }),
    };
  };
  let booking = controls();

  function adapt() {
    for (const part of findAll("[data-for]", form)) {
      const unused = !part.dataset.for?.split(" ").includes(select("kind").value);
      part.toggleAttribute("hidden", unused);
      part.toggleAttribute("disabled", unused);
    }
    if (booking.target !== pointAt(point.value.trim())) booking = controls();
  }
  adapt();
  form.addEventListener("change", ({ target }) => {
    adapt();
    if (target === from && to.value < from.value) to.value = from.value;
    if ((target === from || target === to) && from.value && from.value <= to.value) picked(from.value, to.value);
  });

  /** @param {"from" | "to"} name */
  function timeAt(name) {
    const [date, time] = [input(name).value, readTime(input(`${name}-time`)) ?? 0];
    return `${addDays(date, Math.floor(time / DAY))}T${timeText(time % DAY)}`;
  }

  /** @returns {Entry} */
  function read() {
    const [kind, text] = [select("kind").value, input("text").value.trim() || undefined];
    if (kind === "day") return { from: from.value, to: to.value, day: select("day").value, text };
    if (kind !== "booking") return { at: timeAt("from"), [kind]: select("program").value, text };
    return { from: timeAt("from"), to: timeAt("to"), point: point.value.trim(), value: booking.value(), then: booking.then() || undefined, text };
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [entry, submit] = [read(), findAs(".primary", HTMLButtonElement, form)];
    if (!form.reportValidity()) return;
    setText(find("#added"), "");
    submit.disabled = true;
    const answer = await post(`${sitePath()}/calendar/add`, entry);
    submit.disabled = false;
    if (answer instanceof Failure) for (const mistake of answer.mistakes) mistake.location = mistake.location?.replace(/^calendar\[\d+\]\.?/, "");
    showMistakes(find(".problem", form), answer);
    if (answer instanceof Failure) return;
    input("text").value = "";
    await added();
    const { what, when } = entryText(spanOf(entry));
    setText(find("#added"), t("agenda.added", { What: what, When: when }));
  });

  return (/** @type {string} */ first, /** @type {string} */ last) => {
    if (from.value !== first) from.value = first;
    if (to.value !== last) to.value = last;
  };
}
