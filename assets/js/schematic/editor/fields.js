// The inspector's fields. Each edits the document as it is typed.

import { make } from "../../dom.js";
import { t } from "../../i18n.js";
import { contain } from "./edits.js";
import { change } from "./model.js";
import { pick, titleOf } from "./picker.js";

/** @param {string} name @param {() => void} edit */
const typed = (name, edit) => change((sheet) => {
  edit();
  contain(sheet);
}, { run: name, typed: true });

/** @param {string} name @param {string} label @param {string | undefined} value @param {(value: string | undefined) => void} set */
export function textField(name, label, value, set) {
  const input = Object.assign(make("input", ""), { name, value: value ?? "", maxLength: 80, autocomplete: "off" });
  input.addEventListener("input", () => typed(name, () => set(input.value.replace(/\p{Cc}/gu, " ") || undefined)));
  return make("label", "", label, input);
}

/**
 * A number that is out of its range is marked, and changes nothing.
 * @param {string} name @param {string} label @param {number} value @param {[number, number]} range @param {(value: number) => void} set
 */
export function numberField(name, label, value, [min, max], set) {
  const input = Object.assign(make("input", ""), { name, type: "number", value: String(value), min: String(min), max: String(max), step: "any", required: true });
  input.addEventListener("change", () => input.reportValidity() && typed(name, () => set(input.valueAsNumber)));
  return make("label", "", label, input);
}

/** @param {string} name @param {string} label @param {string | undefined} value @param {[string, string][]} options values and texts @param {(value: string | undefined) => void} set */
export function choiceField(name, label, value, options, set) {
  const select = Object.assign(make("select", "", ...options.map(([option, text]) => new Option(text, option, false, option === (value ?? "")))), { name });
  select.addEventListener("change", () => change(() => void set(select.value || undefined), { typed: true }));
  return make("label", "", label, select);
}

/** @param {string} name @param {string} text @param {() => unknown} act */
export function button(name, text, act) {
  const made = Object.assign(make("button", "", text), { name });
  made.addEventListener("click", act);
  return made;
}

/**
 * Shows a binding, with buttons to search for another point and to unbind it.
 * @param {{name: string, label: string, address?: string, role?: string, required?: boolean}} binding
 * @param {(address: string | undefined) => void} set
 */
export function pointField({ name, label, address, role, required }, set) {
  const choose = button(name, "", async () => {
    const chosen = await pick(label, role);
    if (chosen) change(() => void set(chosen.address));
  });
  choose.append(make("small", "", label), make("span", address ? "" : "muted", address ? titleOf(address) : t("editor.bind")));
  if (address && titleOf(address) !== address) choose.append(make("small", "", address));
  const unbind = Object.assign(button(`${name}-unbind`, "✕", () => change(() => void set(undefined))), { className: "quiet", ariaLabel: t("editor.unbind", { Name: label }) });
  return make("div", "binding", choose, ...(address && !required ? [unbind] : []));
}

/** Shows a list of bindings, and an empty one to add to it.
 * @param {{name: string, label: string, role?: string}} binding @param {string[] | undefined} addresses @param {(addresses: string[] | undefined) => void} set */
export const pointFields = (binding, addresses = [], set) => [...addresses, undefined].map((address, i) =>
  pointField({ ...binding, name: `${binding.name}-${i}`, address }, (chosen) => {
    const next = addresses.toSpliced(i, 1, ...(chosen ? [chosen] : []));
    set(next.length ? next : undefined);
  }));

/** @param {HTMLElement[]} fields */
export const row = (...fields) => make("div", "pair", ...fields);
