// A point's parameters in force, and for engineers the form that changes them.

/** @import { Mistake, ParameterChange, ParameterTree, Parameters } from "./types.js" */
import { Failure, get, pointPath, send } from "./api.js";
import { find, findAll, findAs, make, setText, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, points } from "./live.js";
import { showChanges } from "./parameter-changes.js";
import { Field, Unreadable } from "./parameter-fields.js";
import { keepFresh } from "./refresh.js";
import { liesAhead, offerTime } from "./site-time.js";

const address = find("#point").dataset.address ?? "";
const path = `${pointPath(address)}/parameters`;
const form = findAs("#parameters", HTMLFormElement);
const result = find("#parameters-result");
const editable = "editable" in form.dataset;
const fields = [...form.querySelectorAll("fieldset")].filter((box) => box.name).map((box) => new Field(box));
/** @type {((parameters: Parameters) => void)[]} */
const listeners = [];
/** @type {Parameters | undefined} */
let inForce;
let saving = false;

/** Calls the listener with the parameters in force, and again when they change. @param {(parameters: Parameters) => void} listener */
export function onParameters(listener) {
  listeners.push(listener);
  if (inForce) listener(inForce);
}

/** @param {"done" | "refused" | "unconfirmed" | ""} kind @param {(Node | string)[]} words */
function report(kind, ...words) {
  result.dataset.result = kind;
  result.replaceChildren(...words);
}

/** @param {Parameters} parameters */
function showDigests(parameters) {
  for (const group of findAll("details", form)) {
    const parts = fields.filter((field) => group.contains(field.box)).flatMap((field) => {
      const text = field.describe(field.pick(parameters) ?? null);
      return text ? [make("span", "", `${field.label} `, make("b", "", text))] : [];
    });
    find(".digest", group).replaceChildren(...(parts.length ? parts : [t("parameters.default")]));
  }
}

function showState() {
  for (const group of findAll(".fields", form)) group.toggleAttribute("disabled", !editable || !inForce || saving);
  if (!editable) return;
  for (const field of fields) field.box.classList.toggle("changed", field.changed);
  const count = fields.filter((field) => field.changed).length;
  find("#saving").hidden = !count;
  findAs("#save", HTMLButtonElement).disabled = saving;
  setText(find("#saving strong"), t("parameters.changes", { Count: count }));
}

const refresh = keepFresh(async (overtaken) => {
  /** @type {Parameters | Failure} */
  const answer = await get(path);
  if (overtaken()) return;
  form.classList.toggle("unsure", answer instanceof Failure);
  if (answer instanceof Failure || JSON.stringify(answer) === JSON.stringify(inForce)) return;
  inForce = answer;
  for (const field of fields) field.follow(answer);
  showDigests(answer);
  showState();
  for (const listener of listeners) listener(answer);
});
const refreshChanges = showChanges(address, fields, (failure) => report("refused", failure.message, verbatim(failure.detail)));

/** Puts each of the server's mistakes at its field. One about a whole group goes to the first field changed in it. @param {Mistake[]} mistakes */
function blame(mistakes) {
  /** @type {Map<Field | undefined, HTMLElement[]>} */
  const byField = new Map();
  for (const { location = "", message, fix } of mistakes) {
    const key = location.replace(/\[\d+\]$/, "");
    const field = fields.find((field) => field.key === key) ?? fields.find((field) => field.changed && field.key.startsWith(`${key}.`));
    // The server names limits by their keys, which the form does not show.
    const named = (/** @type {string} */ text) =>
      text.replace(/\b(alarm|warning)_(low|high)\b/g, (name) => `“${fields.find((field) => field.key === `limits.${name}`)?.label ?? name}”`);
    byField.set(field, [...(byField.get(field) ?? []), verbatim(named(fix ? `${message}; ${fix}` : message))]);
  }
  for (const [field, words] of byField) field?.blame(t("field.refused"), ...words);
  refuse(...(byField.get(undefined) ?? []));
}

/** @param {HTMLElement[]} details */
function refuse(...details) {
  report("refused", t("parameters.refused"), ...details);
  const first = form.querySelector("[aria-invalid=true]");
  if (first instanceof HTMLElement) first.focus();
  first?.scrollIntoView({ block: "center" });
}

/** Sends a patch, and returns whether it was taken. @param {ParameterTree} patch @param {string} at */
async function submit(patch, at) {
  saving = true;
  showState();
  /** @type {ParameterChange | Failure} */
  const answer = await send("PATCH", path, patch, { at });
  await Promise.all([refresh(), refreshChanges()]);
  saving = false;
  showState();
  if (!(answer instanceof Failure)) report("done", answer.outcome === "waiting" ? t("parameters.planned", { Time: moment(answer.activate_at) }) : t("parameters.saved"));
  else if (answer.mistakes.length) blame(answer.mistakes);
  else if (answer.status === 0) report("unconfirmed", t("result.unconfirmed"));
  else report("refused", answer.message, verbatim(answer.detail));
  return !(answer instanceof Failure);
}

function offerForm() {
  const activation = findAs("#activation", HTMLSelectElement);
  const time = findAs("#activate-at", HTMLInputElement);

  function discard() {
    for (const field of fields) field.discard();
    activation.value = time.value = "";
    offerTime(time, false);
    showState();
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const changed = fields.filter((field) => field.changed);
    if (saving || !changed.length) return;
    /** @type {ParameterTree} */
    const patch = {};
    for (const field of fields) field.blame();
    for (const field of changed) {
      try {
        field.put(patch);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        field.blame(error.message);
      }
    }
    if (form.querySelector("[aria-invalid=true]")) return refuse();
    // The server would make a change at once whose time has passed.
    if (activation.value && !liesAhead(time)) return report("refused", t("parameters.time_passed"));
    if (await submit(patch, activation.value && time.value)) discard();
  });
  form.addEventListener("input", () => {
    if (result.dataset.result === "done") report("");
    showState();
  });
  activation.addEventListener("change", () => offerTime(time, Boolean(activation.value)));
  find("#discard").addEventListener("click", () => {
    report("");
    discard();
  });
  find("#tuned button").addEventListener("click", () => submit({}, ""));
}

let tunedBy = "";
onUpdate(() => {
  const program = points.get(address)?.tuned_by ?? "";
  if (program === tunedBy) return;
  tunedBy = program;
  find("#tuned").hidden = !program;
  setText(find("#tuned p"), t("parameters.tuned", { Name: program }));
  refresh();
});

if (editable) offerForm();
