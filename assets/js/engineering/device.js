// The form for a device, with its connection test. What differs between drivers comes with the page.

import { Failure, post, send, sitePath } from "../api.js";
import { find, findAs, make, setText, verbatim } from "../dom.js";
import { amount } from "../format.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, listOf, optionsOf, pagePath, showMistakes, typed, whenSubmitted } from "./form.js";
import "./scan.js";

/**
 * @typedef {{source: string, raw: number | null, reason?: string}} Reading
 * @typedef {{answered: boolean, reason?: string, took: number, readings: Reading[], frames: {sent: boolean, hex: string, words: string}[]}} Test
 */

const form = findAs("#device", HTMLFormElement);
const driver = findAs("[name=driver]", HTMLSelectElement, form);
const tester = findAs("#test", HTMLButtonElement);
const result = find("#test-result");
const id = form.dataset.id ?? "";
const path = `${sitePath()}/devices`;

function showDriver() {
  const { connect = "", source = "", evidence = "" } = driver.selectedOptions[0]?.dataset ?? {};
  setText(find("[name=connect] + small", form), t("edit.example", { Text: connect }));
  findAs("[name=sources]", HTMLInputElement, form).placeholder = source;
  setText(find("#evidence"), evidence);
  for (const options of form.querySelectorAll("fieldset")) options.hidden = options.disabled = options.dataset.driver !== driver.value;
}

function device() {
  const { id, driver, connect, poll, timeout, ...others } = typed(form);
  return { id, driver, connect, poll: poll || null, timeout: timeout || null, options: optionsOf(others) };
}

/** @param {Test} test */
function showTest({ answered, reason, took, readings, frames }) {
  const verdict = make("p", answered ? "notice" : "notice failed", make("strong", "", answered ? t("devices.answered", { Time: amount(Math.ceil(took), "ms") }) : t("device.away")), verbatim(reason));
  if (answered) verdict.dataset.result = "done";
  const values = readings.flatMap(({ source, raw, reason }) => [make("dt", "", source), make("dd", "", raw === null ? verbatim(reason) : amount(raw))]);
  const lines = frames.map(({ sent, hex, words }) => make("li", "", make("code", "", `${sent ? "→" : "←"} ${hex}`), verbatim(words)));
  result.replaceChildren(verdict, make("dl", "facts", ...values));
  if (lines.length) result.append(make("details", "", make("summary", "", t("devices.frames")), make("ol", "stack", ...lines)));
}

tester.addEventListener("click", async () => {
  const sources = listOf(typed(form).sources ?? "");
  tester.disabled = true;
  result.replaceChildren(make("p", "muted", t("devices.testing")));
  /** @type {Test | Failure} */
  const answer = await post(`${sitePath()}/device-tests`, { device: device(), sources });
  tester.disabled = false;
  result.replaceChildren();
  if (answer instanceof Failure) for (const mistake of answer.mistakes) mistake.location = mistake.location?.replace(/^device\./, "") ?? "";
  else showTest(answer);
  showMistakes(form, answer);
});

whenSubmitted(form, () => {
  if (id) change(form, (basis) => send("PUT", `${path}/${encodeURIComponent(id)}`, device(), basis), () => location.assign(pagePath("/devices")));
  else change(form, (basis) => send("POST", path, device(), basis), () => location.assign(pagePath("/import", { device: device().id ?? "" })));
});

document.querySelector("#remove")?.addEventListener("click", async () => {
  if (await ask(t("edit.remove_question", { Name: id }), t("edit.remove"))) {
    change(form, (basis) => send("DELETE", `${path}/${encodeURIComponent(id)}`, undefined, basis), () => location.assign(pagePath("/devices")));
  }
});

// A verdict holds only for what was tested.
form.addEventListener("input", () => result.replaceChildren());
driver.addEventListener("change", showDriver);
showDriver();
