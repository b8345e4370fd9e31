// Sends a command once the user has confirmed it. It is sent once, and only while the page is live.

/** @import { Command, Parameters } from "./types.js" */
import { Failure, pointPath, post } from "./api.js";
import { find, findAll, findAs, setText, verbatim } from "./dom.js";
import { amount, parseNumber } from "./format.js";
import { t } from "./i18n.js";
import { isLive, onState, onUpdate, points } from "./live.js";
import { outcome } from "./point-records.js";
import { heldUntil } from "./release.js";
import { liesAhead, offerTime } from "./site-time.js";

/** @typedef {{hold?: boolean, until?: string}} Hold */

/** Says which part of a point's access rule refused a command. @param {Parameters["access"]} access @param {Hold} hold */
function accessRefusal(access, hold) {
  if (access?.mode === "site_only") return t("command.programs_only");
  if (access?.mode === "site_first" && hold.hold) return t("command.not_holdable");
  return access?.priority ? t("command.priority_needed", { Priority: access.priority }) : t("refusal.access");
}

/** Runs the choice of how long a command lasts. Returns its reader, which gives null for a time that has passed. @param {string} address @param {AbortSignal} [signal] */
function offerHold(address, signal) {
  if (!document.querySelector("#command-hold")) return () => /** @type {Hold} */ ({});
  const choice = findAs("#command-hold", HTMLSelectElement);
  const until = findAs("#command-until", HTMLInputElement);
  choice.addEventListener("change", () => offerTime(until, choice.value === "until"));
  // A plain command to a held point changes the value and leaves the hold.
  onUpdate(() => setText(choice.options[0], points.get(address)?.override ? t("command.keep_hold") : t("command.plain")), signal);
  return /** @returns {Hold | null} */ () => {
    if (choice.value === "until") return liesAhead(until) ? { hold: true, until: until.value } : null;
    return choice.value ? { hold: true } : {};
  };
}

/**
 * @param {string} address
 * @param {() => void} onAnswer
 * @param {(listener: (parameters: Parameters) => void) => void} onParameters tells the point's parameters
 * @param {AbortSignal} [signal] says that the form has left the page
 */
export function offerCommand(address, onAnswer, onParameters, signal) {
  const form = findAs("#command", HTMLFormElement);
  const dialog = findAs("#command-dialog", HTMLDialogElement);
  const result = find("#command-result");
  const readHold = offerHold(address, signal);
  /** @type {Parameters} */
  let parameters = {};
  /** @type {Hold} */
  let hold = {};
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
    const chosen = readHold();
    if (!chosen) return report("refused", t("command.time_passed"));
    [wish, hold] = [value, chosen];
    const standing = points.get(address)?.override;
    setText(find("#command-lasting"), hold.hold ? heldUntil(hold.until ?? null) : standing ? heldUntil(standing.until) : "");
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
    const answer = await post(`${pointPath(address)}/commands`, { value: wish, ...hold });
    const command = answer instanceof Failure ? answer.command : answer;
    if (command?.refusal === "access") report("refused", t("result.refused", { Reason: accessRefusal(parameters.access, hold) }), command.detail);
    else if (command) report(command.result, outcome(command), command.detail);
    else if (answer instanceof Failure && answer.status >= 400 && answer.status < 500) report("refused", t("result.refused", { Reason: answer.message }), answer.detail);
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
    const { range } = parameters;
    if (range && (value < range[0] || value > range[1])) return report("refused", t("result.refused", { Reason: t("refusal.range") }));
    ask(value, amount(value, points.get(address)?.unit));
  });
  find("#command-confirm").addEventListener("click", () => dialog.open && send());
  onState(enable, signal);
  onParameters((inForce) => {
    parameters = inForce;
    const ends = (parameters.range ?? []).map((end) => amount(end, points.get(address)?.unit));
    for (const note of findAll("#command-range")) setText(note, ends.length ? `${t("command.range")} ${ends.join(" – ")}` : "");
  });
  onUpdate(() => {
    const point = points.get(address);
    for (const button of findAll(".states [value]", form)) {
      button.setAttribute("aria-current", String(point?.quality === "good" && button.getAttribute("value") === point.state));
    }
  }, signal);
}
