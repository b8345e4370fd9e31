// What the engineering forms share: the revision that they were made from, and mistakes at their fields.

/** @import { Mistake } from "../types.js" */
import { Failure, sitePath } from "../api.js";
import { find, findAll, make, verbatim } from "../dom.js";
import { language, t } from "../i18n.js";
import { button } from "../programs/ask.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

// Forms come inert, since the browser's own way of sending one would lose what was typed.
for (const form of findAll("#engineering form[inert]")) form.removeAttribute("inert");

/** The revision that the page shows. */
export const revision = find("#engineering").dataset.revision ?? "";

/** The decimal mark of the reader's language, as the API names it. */
export const decimal = (0.5).toLocaleString(language).includes(",") ? "comma" : "point";

/** @param {string} page such as "/points" @param {Record<string, string>} [query] @param {string} [site] */
export const pagePath = (page, query, site) => `${sitePath(site)}/engineering${page}${query ? `?${new URLSearchParams(query)}` : ""}`;

/** Returns the controls that are in use. @param {ParentNode} within */
export const controls = (within) => /** @type {Control[]} */ (findAll(":is(input, select, textarea)[name]:enabled", within));

/** @param {ParentNode} within @returns {Record<string, string>} */
export const typed = (within) => Object.fromEntries(controls(within).map(({ name, value }) => [name, value.trim()]));

/** Returns the items of a list that is typed with commas. @param {string} text */
export const listOf = (text) => text.split(/\s*[,;]\s*/).filter(Boolean);

/** Returns a protocol's options that are filled in. @param {Record<string, string>} fields */
export const optionsOf = (fields) =>
  Object.fromEntries(Object.entries(fields).filter(([name, value]) => name.startsWith("options.") && value).map(([name, value]) => [name.slice("options.".length), value]));

/** @param {Mistake} mistake */
const sentence = ({ message, fix }) => [message, fix].filter(Boolean).join("; ");

/** Returns a mistake with its place, for a list. @param {Mistake} mistake */
export const mistakeLine = (mistake) => verbatim([mistake.location, sentence(mistake)].filter(Boolean).join(": "));

/** Returns the control for a place such as scale[1], or the first of a group such as limits. @param {Control[]} all @param {string} place */
function controlAt(all, place) {
  const inGroup = all.filter(({ name }) => name.startsWith(`${place}.`));
  return all.find(({ name }) => name === place || place.startsWith(`${name}[`)) ?? inGroup.find(({ value }) => value) ?? inGroup[0];
}

/**
 * Shows each of a failure's mistakes at its field, and the rest in the form's notice. With any other answer
 * it clears them.
 * @param {HTMLFormElement} form
 * @param {unknown} answer
 */
export function showMistakes(form, answer) {
  const notice = find(".problem", form);
  notice.replaceChildren();
  for (const old of findAll(".mistake", form)) old.remove();
  for (const control of findAll("[aria-invalid]", form)) control.ariaInvalid = null;
  if (!(answer instanceof Failure)) return;

  notice.append(make("strong", "", answer.status === 409 || answer.mistakes.length ? t("edit.not_done") : answer.message));
  if (!answer.mistakes.length) notice.append(verbatim(answer.detail));
  const all = controls(form);
  for (const mistake of answer.mistakes) {
    const control = controlAt(all, mistake.location ?? "");
    const field = control?.closest(".field");
    if (!control || !(field instanceof HTMLElement)) {
      notice.append(mistakeLine(mistake));
      continue;
    }
    control.ariaInvalid = "true";
    field.hidden = false;
    field.append(Object.assign(verbatim(sentence(mistake)), { className: "mistake" }));
    field.closest("details")?.setAttribute("open", "");
  }
  const first = all.find((control) => control.ariaInvalid);
  if (first) first.focus();
  else notice.scrollIntoView({ block: "nearest" });
}

/**
 * Makes a change from a form. If it fails, all that was typed stays. If somebody else has changed the same
 * thing meanwhile, the user is told what, and may then overwrite it.
 * @template T
 * @param {HTMLFormElement} form
 * @param {(basis: Record<string, string>) => Promise<T | Failure>} request gets the query that names the revision
 * @param {(answer: T) => void} done
 * @param {string} [from] the revision; "0" takes whatever is in force
 */
export async function change(form, request, done, from = revision) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const answer = await request({ revision: from });
  form.ariaBusy = null;
  showMistakes(form, answer);
  if (!(answer instanceof Failure)) return done(answer);
  if (!answer.detail?.startsWith("revision:")) return;
  const revisions = Object.assign(make("a", "button", t("revisions.title")), { href: pagePath("/revisions"), target: "_blank" });
  const notice = find(".problem", form);
  find("strong", notice).replaceChildren(t("edit.overtaken"));
  notice.append(make("div", "toolbar", revisions, button("overwrite", t("edit.overwrite"), () => change(form, request, done, "0"))));
}

// A mistake is about what was sent, so it goes once its field is changed.
addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.ariaInvalid) return;
  target.ariaInvalid = null;
  for (const mistake of target.closest(".field")?.querySelectorAll(".mistake") ?? []) mistake.remove();
});

/** @param {HTMLFormElement} form @param {() => unknown} act */
export function whenSubmitted(form, act) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
}
