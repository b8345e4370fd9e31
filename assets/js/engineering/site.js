// The form that creates a site or changes its master data, and the removal of a site.

/** @import { Mistake } from "../types.js" */
import { Failure, post, send, site, sitePath } from "../api.js";
import { find, findAll, findAs, setText } from "../dom.js";
import { parseNumber } from "../format.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, controls, pagePath, showMistakes, typed, whenSubmitted } from "./form.js";

/** @typedef {string | null | Record<string, string | number>[]} Setting */

const form = findAs("#site", HTMLFormElement);
find("#zones").append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option("", zone)));

for (const list of findAll(".row-list", form)) {
  list.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    if (target.matches(".add")) {
      find("ol", list).append(findAs("template", HTMLTemplateElement, list).content.cloneNode(true));
      find("li:last-child input", list).focus();
    } else {
      target.closest("li")?.remove();
      find(".add", list).focus();
    }
  });
}

/**
 * Returns a list's entries that are not blank, and names their controls after their places in the document.
 * @param {HTMLElement | SVGElement} list
 * @param {Mistake[]} mistakes gets what is no number
 */
function entriesOf(list, mistakes) {
  for (const control of controls(list)) control.name = control.dataset.key ??= control.name;
  return findAll("li", list).filter((row) => Object.values(typed(row)).some(Boolean)).map((row, i) => {
    /** @type {Record<string, string | number>} */
    const entry = Object.fromEntries(Object.entries(typed(row)).filter(([, value]) => value));
    for (const control of controls(row)) control.name = `${list.dataset.list}[${i}].${control.name}`;
    if (entry.m2) {
      const area = parseNumber(String(entry.m2));
      if (area === null) mistakes.push({ location: `${list.dataset.list}[${i}].m2`, message: t("master.no_number") });
      entry.m2 = area ?? 0;
    }
    return entry;
  });
}

/** Returns the form by the document's keys, such as master.city. @param {Mistake[]} [mistakes] */
function read(mistakes = []) {
  /** @type {Record<string, Setting>} */
  const settings = Object.fromEntries(Object.entries(typed(find(".fields", form))).map(([key, value]) => [key, value || null]));
  for (const list of findAll(".row-list", form)) settings[list.dataset.list ?? ""] = entriesOf(list, mistakes);
  return settings;
}

/** @param {[string, Setting][]} settings */
function nested(settings) {
  /** @type {Record<string, Setting | object>} */
  const body = {};
  for (const [path, value] of settings) {
    const [group = "", key] = path.split(".");
    body[group] = key ? Object.assign(body[group] ?? {}, { [key]: value }) : value;
  }
  return body;
}

const shown = read();

whenSubmitted(form, () => {
  /** @type {Mistake[]} */
  const errors = [];
  const settings = read(errors);
  if (errors.length) return showMistakes(form, new Failure(422, { errors }));
  if (!site) return change(form, () => post("/sites", nested(Object.entries(settings))), () => location.assign(pagePath("/device", undefined, String(settings.id))));
  const changed = Object.entries(settings).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(shown[key]));
  return change(form, (basis) => send("PATCH", sitePath(), nested(changed), basis), () => location.replace(pagePath("", { saved: "1" })));
});

if (new URLSearchParams(location.search).has("saved")) {
  setText(find("#saved"), t("save.done"));
  find("#save").focus();
  history.replaceState(null, "", location.pathname);
  form.addEventListener("input", () => setText(find("#saved"), ""));
}

const removal = document.querySelector("#removal");
if (removal instanceof HTMLFormElement) {
  whenSubmitted(removal, async () => {
    if (await ask(t("edit.remove_question", { Name: site }), t("edit.remove"), t("master.remove.hint"))) {
      change(removal, () => send("DELETE", sitePath()), () => location.assign("/"));
    }
  });
}
