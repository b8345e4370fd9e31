// Readings taken by hand. The server checks each, and a doubtful one is saved only on a second wish.

import { Failure, now, site } from "../api.js";
import { find, findAs, root, setText } from "../dom.js";
import { amount, moment, pageTime, parseNumber } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { onUnsent, submitReading, unsent } from "../phone/unsent.js";
import { reasons } from "./doubts.js";

/** @typedef {{value: number, time: string, checked?: boolean}} Taken */

/** @param {HTMLFormElement} form */
function attach(form) {
  const { address = "", title = "", unit = "" } = form.dataset;
  const [field, time] = ["value", "time"].map((name) => findAs(`[name=${name}]`, HTMLInputElement, form));
  const [doubts, problem, saved] = [".doubts", ".problem", ".saved"].map((selector) => find(selector, form));
  /** The reading that waits for the second wish. @type {Taken | undefined} */
  let doubted;

  function clear() {
    doubted = undefined;
    doubts.hidden = true;
    problem.replaceChildren();
    saved.replaceChildren();
  }

  /** @param {Taken} reading */
  async function save(reading) {
    const words = { Value: amount(reading.value, unit), Time: time.value ? moment(`${time.value}:00`) : pageTime(Date.parse(reading.time)) };
    form.inert = true;
    const outcome = await submitReading(`${title} · ${root.dataset.siteName}`, time.value ? `${words.Value}, ${words.Time}` : words.Value, { point: address, ...reading });
    form.inert = false;
    showFailure(problem, outcome);
    if (outcome instanceof Failure) return;
    if (typeof outcome === "string") {
      form.reset();
      clear();
      saved.dataset.result = outcome === "sent" ? "done" : "unconfirmed";
      return setText(saved, outcome === "sent" ? t("read.saved", words) : t("read.waiting", words));
    }
    doubted = { value: reading.value, time: outcome.time, checked: true };
    find(".reasons", form).replaceChildren(...reasons(outcome));
    doubts.hidden = false;
    find(".correct", form).focus();
  }

  onUnsent(() => {
    const waits = unsent().some(({ reading, refusal, doubts }) => reading?.site === site && reading.point === address && !refusal && !doubts);
    if (!waits && saved.dataset.result === "unconfirmed") saved.replaceChildren();
  });
  form.addEventListener("input", clear);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    clear();
    const value = parseNumber(field.value);
    if (value === null) return setText(problem, t("read.not_a_number"));
    if (time.validity.badInput) return setText(problem, t("read.not_a_time"));
    save({ value, time: time.value || new Date(now()).toISOString().replace(/\.\d+/, "") });
  });
  find(".anyway", form).addEventListener("click", () => doubted && save(doubted));
  find(".correct", form).addEventListener("click", () => {
    clear();
    field.focus();
    field.select();
  });
}

for (const form of document.querySelectorAll("form.hand")) if (form instanceof HTMLFormElement) attach(form);
