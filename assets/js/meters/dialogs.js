// The dialogs in which a person corrects a meter. Each success sends the event "corrected" to the document.

/** @import { Action, Correction, Finding, Register } from "./types.js" */
import { Failure, pointPath, post } from "../api.js";
import { find, findAll, findAs, make, setText, verbatim } from "../dom.js";
import { amount, moment, parseNumber, wallClock } from "../format.js";
import { showFailure } from "../forms.js";
import { language, t } from "../i18n.js";
import { changeOf, deedOf, effectOf, leftOut, nameOf, timeOf, verdicts } from "./words.js";

const typed = new Intl.NumberFormat(language, { maximumSignificantDigits: 15, useGrouping: false });

/** @param {ParentNode} form @param {string} name */
const field = (form, name) => findAs(`[name=${name}]`, HTMLInputElement, form);

/** Returns a field's number. If it has none, it tells the user and returns null. @param {HTMLInputElement} input */
function numberIn(input) {
  const value = parseNumber(input.value);
  input.setCustomValidity(value === null ? t("review.not_a_number") : "");
  input.oninput = () => input.setCustomValidity("");
  input.reportValidity();
  return value;
}

/**
 * Opens a dialog afresh, and returns its form. What was typed stays if the request fails.
 * @param {string} selector
 * @param {(Node | string)[]} subject
 * @param {(form: HTMLFormElement, reason: string) => Promise<unknown> | null} request null: the form is not ready
 * @param {string} conflict what a conflict means here
 */
function open(selector, subject, request, conflict) {
  const dialog = findAs(selector, HTMLDialogElement);
  const form = findAs("form", HTMLFormElement, dialog);
  const save = findAs(".primary", HTMLButtonElement, form);
  const problem = find(".problem", form);
  form.reset();
  for (const input of form.querySelectorAll("input")) input.setCustomValidity("");
  find(".subject", form).replaceChildren(...subject);
  showFailure(problem, null);
  find(".cancel", form).onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const sent = request(form, field(form, "reason").value.trim());
    if (!sent) return;
    save.disabled = true;
    const answer = await sent;
    save.disabled = false;
    showFailure(problem, answer);
    if (answer instanceof Failure && answer.status === 409) problem.replaceChildren(conflict, verbatim(answer.detail));
    if (!(answer instanceof Failure)) dialog.close();
    document.dispatchEvent(new Event("corrected"));
  };
  dialog.showModal();
  return form;
}

/** Returns the actions that make sense of a finding, each with its title and effect. @param {Finding} finding */
function choicesFor(finding) {
  const { verdict, value, previous, unit } = finding;
  const rose = value > previous;
  /** @type {[Action, boolean, string, string][]} */
  const all = [
    ["confirm", true, t("decision.confirm", { Verdict: verdicts[verdict] }), effectOf(finding)],
    ["omit", !leftOut(finding) || verdict === "unconfirmed", t("decision.omit"), t("decision.omit_effect")],
    ["keep", true, t("decision.keep"), t("decision.keep_effect")],
    ["reset", !rose && value >= 0, t("decision.reset"), t("review.booked", { Amount: amount(value, unit) })],
    ["replace", true, t("decision.replace"), ""],
    ["book", verdict !== "misreading" && verdict !== "spike", t("decision.book"), t("decision.book_effect", { Time: moment(finding.previous_time) })],
    ["exchange", true, t("decision.exchange"), t("decision.exchange_effect")],
  ];
  return all.filter(([, offered]) => offered).map(([action, , title, effect]) => ({ action, title, effect }));
}

/** @param {Finding} finding */
export function decide(finding) {
  const { site, address, time, value, unit } = finding;
  const subject = [make("strong", "", changeOf(finding)), make("small", "", `${nameOf(finding)} · ${timeOf(finding)}`)];
  let chosen = "";
  const needsFigure = () => chosen === "replace" || chosen === "book";
  const form = open("#decide", subject, (form, reason) => {
    const figure = needsFigure() ? numberIn(field(form, "figure")) : undefined;
    return figure === null ? null : post(`${pointPath(address, site)}/decisions`, { time, value, action: chosen, figure, reason });
  }, t("review.settled"));

  /** @param {string} action */
  function choose(action) {
    chosen = action;
    find(".figure", form).hidden = field(form, "figure").disabled = !needsFigure();
    setText(find(".figure span", form), `${action === "book" ? t("meter.consumption") : t("meter.reading")} ${unit && `(${unit})`}`);
  }
  choose("");
  find("fieldset", form).replaceChildren(
    ...choicesFor(finding).map(({ action, title, effect }) => {
      if (action === "exchange") {
        const button = Object.assign(make("button", "option", make("span", "", `${title} …`, make("small", "", effect))), { type: "button" });
        button.addEventListener("click", () => {
          findAs("#decide", HTMLDialogElement).close();
          recordExchange(finding, finding);
        });
        return button;
      }
      const radio = Object.assign(make("input", ""), { type: "radio", name: "action", value: action, required: true });
      radio.addEventListener("change", () => choose(action));
      return make("label", "option", radio, make("span", "", title, make("small", "", effect)));
    }),
  );
}

/** @param {Pick<Register, "site" | "address" | "unit">} meter @param {Finding} [finding] that the exchange explains */
export function recordExchange({ site, address, unit }, finding) {
  const subject = finding ? [make("strong", "", changeOf(finding)), make("small", "", `${nameOf(finding)} · ${moment(finding.previous_time)} – ${moment(finding.time)}`)] : [];
  const form = open("#exchange", subject, (form, reason) => {
    const old_end = numberIn(field(form, "old_end"));
    const new_start = old_end === null ? null : numberIn(field(form, "new_start"));
    if (new_start === null) return null;
    const [time, old_serial, new_serial] = ["time", "old_serial", "new_serial"].map((name) => field(form, name).value.trim());
    const body = { time, old_end, new_start, old_serial, new_serial, reason, force: field(form, "force").checked };
    return post(`${pointPath(address, site)}/exchanges`, body).then((answer) => {
      if (answer instanceof Failure && answer.status === 409) find(".force", form).hidden = false;
      return answer;
    });
  }, t("exchange.misfit"));
  find(".force", form).hidden = true;
  for (const label of findAll(".unit", form)) setText(label, unit && `(${unit})`);
  if (!finding) return;
  const midway = (wallClock(finding.previous_time).getTime() + wallClock(finding.time).getTime()) / 2;
  field(form, "time").value = new Date(midway).toISOString().slice(0, 19);
  field(form, "old_end").placeholder = `≥ ${typed.format(finding.previous)}`;
  field(form, "new_start").placeholder = `≤ ${typed.format(finding.value)}`;
  findAs("#exchange", HTMLDialogElement).onclose = () => (field(form, "old_end").placeholder = field(form, "new_start").placeholder = "");
}

/** @param {Correction} correction */
export function withdraw(correction) {
  const { site, address, id, time } = correction;
  const subject = [make("strong", "", deedOf(correction)), make("small", "", `${nameOf(correction)} · ${changeOf(correction)} · ${moment(time)}`)];
  open("#withdraw", subject, (_, reason) => post(`${pointPath(address, site)}/corrections/${id}/withdraw`, { reason }), t("review.settled"));
}
