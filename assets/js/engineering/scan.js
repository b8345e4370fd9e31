// The device form's search for devices. Taking one that was found fills in the form.

import { Failure, sitePath } from "../api.js";
import { find, findAs, make, verbatim } from "../dom.js";
import { t } from "../i18n.js";
import { controls, optionsOf, showMistakes, typed } from "./form.js";
import { search } from "./search.js";

/**
 * @typedef {{connect: string, options: Record<string, string> | null, text: string, known?: string}} Found
 * @typedef {{devices: Found[], failure?: string}} Scan
 */

const form = findAs("#device", HTMLFormElement);
const driver = findAs("[name=driver]", HTMLSelectElement, form);
const starter = findAs("#scan", HTMLButtonElement);
const result = find("#scan-result");

/** What was last filled in, which the next device that is taken replaces. @type {Record<string, string>} */
let filled = {};

/** @param {Found} found @returns {string} */
const idFor = ({ text, options }) =>
  (text.split(" · ")[0] || [driver.value, ...Object.values(options ?? {})].join("-"))
    .toLowerCase().replaceAll("ß", "ss").normalize("NFKD").replaceAll("\u0308", "e").replace(/\p{M}/gu, "").replace(/[^a-z0-9]+/g, "-").slice(0, 32).replace(/^-|-$/g, "");

/** @param {Found} found @param {Found[]} all */
function take(found, all) {
  /** @type {Record<string, string>} */
  const values = { connect: found.connect };
  // An option that tells these devices apart is emptied where this one has none.
  for (const name of all.flatMap(({ options }) => Object.keys(options ?? {}))) values[`options.${name}`] = found.options?.[name] ?? "";
  if (!form.dataset.id && [filled.id, ""].includes(typed(form).id)) values.id = idFor(found);
  for (const control of controls(form)) {
    const value = values[control.name];
    if (value !== undefined) control.value = value;
    if (value) control.closest("details")?.setAttribute("open", "");
  }
  filled = values;
  form.dispatchEvent(new Event("input"));
  findAs(form.dataset.id ? "[name=connect]" : "[name=id]", HTMLInputElement, form).focus();
}

/** @param {Found} found @param {number} _ @param {Found[]} all */
function row(found, _, all) {
  const facts = [found.connect, ...Object.entries(found.options ?? {}).map((option) => option.join(" "))];
  if (found.known) facts.push(t("discovery.known", { Name: found.known }));
  const button = Object.assign(make("button", "", t("discovery.take")), { type: "button" });
  button.addEventListener("click", () => take(found, all));
  return make("li", "", make("span", "name", found.text || found.connect, make("small", "", facts.join(" · "))), button);
}

starter.addEventListener("click", async () => {
  const { driver: asked, connect, timeout, ...others } = typed(form);
  /** @type {Scan | Failure | undefined} */
  const answer = await search(starter, result, `${sitePath()}/device-scans`, { driver: asked, connect, timeout: timeout || null, options: optionsOf(others) });
  if (asked !== driver.value) return;
  showMistakes(form, answer);
  if (!answer || answer instanceof Failure) return;
  if (answer.failure) result.append(make("p", "notice failed", make("strong", "", t("discovery.incomplete")), verbatim(answer.failure)));
  if (answer.devices.length) result.append(make("ol", "rows", ...answer.devices.map(row)));
  else if (!answer.failure) result.append(make("p", "notice", t("discovery.no_devices")));
});

function offer() {
  find("#scanning").hidden = !driver.selectedOptions[0]?.hasAttribute("data-scans");
  if (!starter.disabled) result.replaceChildren();
}

driver.addEventListener("change", offer);
offer();
