// Sends a command once the user has confirmed it. It is sent once, and only while the page is live.

/** @import { Command } from "./types.js" */
import { Failure, pointPath, post } from "./api.js";
import { outcome } from "./command-record.js";
import { find, findAll, findAs, setText, verbatim } from "./dom.js";
import { amount, parseNumber } from "./format.js";
import { t } from "./i18n.js";
import { isLive, onState, onUpdate, points } from "./live.js";

/** @param {string} address @param {() => void} onAnswer */
export function offerCommand(address, onAnswer) {
  const form = findAs("#command", HTMLFormElement);
  const dialog = findAs("#command-dialog", HTMLDialogElement);
  const result = find("#command-result");
  /** @type {[number, number] | null} */
  const range = JSON.parse(form.dataset.range ?? "null");
  /** A state's text or a number. @type {string | number} */
  let wish = "";
  let sending = false;

  /** @param {Command["result"]} kind @param {string} text @param {string} [detail] */
  function report(kind, text, detail) {
    result.dataset.result = kind;
    result.replaceChildren(text, verbatim(detail));
  }

  function enable() {
    findAs("fieldset", HTMLFieldSetElement, form).disabled = sending || !isLive();
    if (!isLive()) dialog.close();
  }

  /** @param {string | number} value @param {string} text */
  function ask(value, text) {
    wish = value;
    setText(find("#command-new"), text);
    result.replaceChildren();
    delete result.dataset.result;
    dialog.showModal();
  }

  async function send() {
    dialog.close();
    if (!isLive()) return report("refused", t("command.offline"));
    sending = true;
    enable();
    report("pending", t("result.pending"));
    /** @type {Command | Failure} */
    const answer = await post(`${pointPath(address)}/commands`, { value: wish });
    const command = answer instanceof Failure ? answer.command : answer;
    if (command) report(command.result, outcome(command), command.detail);
    else if (answer instanceof Failure && answer.status >= 400 && answer.status < 500) report("refused", t("result.refused", { Reason: answer.message }));
    else report("unconfirmed", t("result.unconfirmed"));
    sending = false;
    enable();
    onAnswer();
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const state = event.submitter?.getAttribute("value");
    if (state) return ask(state, state);
    const value = parseNumber(findAs("#command-value", HTMLInputElement).value);
    if (value === null) return report("refused", t("command.no_number"));
    if (range && (value < range[0] || value > range[1])) return report("refused", t("result.refused", { Reason: t("refusal.range") }));
    ask(value, amount(value, points.get(address)?.unit));
  });
  find("#command-confirm").addEventListener("click", () => dialog.open && send());
  onState(enable);
  onUpdate(() => {
    const point = points.get(address);
    for (const button of findAll(".states button", form)) {
      button.setAttribute("aria-current", String(point?.quality === "good" && button.getAttribute("value") === point.state));
    }
  });
}
