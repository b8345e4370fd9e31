// Readings taken by hand. The server checks each, and a doubtful one is saved only on a second wish.

/** @import { ReadingCheck } from "./types.js" */
import { Failure, pointPath, post, sitePath } from "../api.js";
import { find, findAs, make, setText } from "../dom.js";
import { amount, moment, parseNumber } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";

/** @param {ReadingCheck} check */
function reasons({ doubts, last, unit, difference, per_day, usual }) {
  const figures = { Difference: amount(Math.abs(difference ?? 0), unit), PerDay: amount(per_day, unit, true), Usual: amount(usual, unit, true) };
  const lines = doubts.map((doubt) => make("p", "severity warning", t("doubt." + doubt, figures)));
  return last ? [...lines, make("p", "", t("read.last", { Value: amount(last.value, unit), Time: moment(last.time) }))] : lines;
}

/** @param {HTMLFormElement} form */
function attach(form) {
  const { address = "", unit = "" } = form.dataset;
  const [field, time] = ["value", "time"].map((name) => findAs(`[name=${name}]`, HTMLInputElement, form));
  const [doubts, problem, saved] = [".doubts", ".problem", ".saved"].map((selector) => find(selector, form));
  /** The reading that was checked and waits to be saved. @type {{value: number, time: string} | undefined} */
  let checked;

  function clear() {
    checked = undefined;
    doubts.hidden = true;
    problem.replaceChildren();
    saved.replaceChildren();
  }

  /** Keeps the form from changing under a request. @template T @param {Promise<T>} request */
  async function during(request) {
    form.inert = true;
    const answer = await request;
    form.inert = false;
    showFailure(problem, answer);
    return answer;
  }

  async function save() {
    const reading = checked;
    if (!reading || (await during(post(`${sitePath()}/readings`, [{ point: address, ...reading }]))) instanceof Failure) return;
    form.reset();
    clear();
    setText(saved, t("read.saved", { Value: amount(reading.value, unit), Time: moment(reading.time) }));
  }

  form.addEventListener("input", clear);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    clear();
    const value = parseNumber(field.value);
    if (value === null) return setText(problem, t("read.not_a_number"));
    if (time.validity.badInput) return setText(problem, t("read.not_a_time"));
    /** @type {ReadingCheck | Failure} */
    const check = await during(post(`${pointPath(address)}/reading-check`, { value, time: time.value || undefined }));
    if (check instanceof Failure) return;
    checked = { value, time: check.time };
    if (!check.doubts.length) return save();
    find(".reasons", form).replaceChildren(...reasons(check));
    doubts.hidden = false;
    find(".correct", form).focus();
  });
  find(".anyway", form).addEventListener("click", save);
  find(".correct", form).addEventListener("click", () => {
    clear();
    field.focus();
    field.select();
  });
}

for (const form of document.querySelectorAll("form.hand")) if (form instanceof HTMLFormElement) attach(form);
