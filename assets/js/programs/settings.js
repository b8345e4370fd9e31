// A program's settings, and the values for its template's placeholders.

/** @import { Template } from "./types.js" */
import { Failure } from "../api.js";
import { find, findAs, make, setText } from "../dom.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { findPoints } from "./catalog.js";
import { complete } from "./completion.js";
import { body, change, draft, mayEdit, on, replace } from "./draft.js";
import { getExact } from "./requests.js";

const box = find("#settings");
const input = (/** @type {string} */ name) => findAs(`[name=${name}]`, HTMLInputElement, box);
const base = findAs("[name=base]", HTMLSelectElement, box);
const device = findAs("[name=device]", HTMLSelectElement, box);
const FLAGS = /** @type {const} */ (["cyclic", "running", "log"]);
/** @type {Map<string, HTMLInputElement>} */
const bindings = new Map();
let shownTemplate = "";

/** @param {string} name @param {{text?: string, default?: string}} placeholder */
function bindingField(name, { text = "", default: usual }) {
  const field = Object.assign(make("input", ""), { name: `bind-${name}`, autocomplete: "off", required: !usual, placeholder: usual ?? "", value: draft.current.bind?.[name] ?? "" });
  bindings.set(name, field);
  field.addEventListener("input", () => change({ bind: { ...draft.current.bind, [name]: field.value.trim() } }, field.name));
  // A list has its items between commas. A number or a time is no beginning of a point's name.
  complete(field, (asked) => {
    const from = /^(.*,)?\s*/.exec(field.value)?.[0].length ?? 0;
    const typed = field.value.slice(from);
    return !usual && (asked || /\p{L}/u.test(typed)) ? { from, to: field.value.length, items: findPoints(typed) } : undefined;
  });
  return make("label", "", make("code", "", name), field, make("small", "", text));
}

/** @param {string} name */
async function showTemplate(name) {
  setText(find("#template h2"), `${t("program.template")} ${name}`);
  /** @type {{templates: Template[]} | Failure} */
  const answer = await getExact("/program-templates");
  if (name !== shownTemplate) return;
  const template = answer instanceof Failure ? undefined : answer.templates.find((known) => known.name === name);
  if (answer instanceof Failure) showFailure(find("#template p"), answer);
  else setText(find("#template p"), template?.text ?? "");
  // What is bound but no longer asked for gets a field too, so that it can be emptied.
  const placeholders = { ...Object.fromEntries(Object.keys(draft.current.bind ?? {}).map((key) => [key, {}])), ...template?.placeholders };
  const needed = (/** @type {[string, {default?: string}]} */ [, placeholder]) => Number(!placeholder.default);
  bindings.clear();
  find("#placeholders").replaceChildren(...Object.entries(placeholders).sort((a, b) => needed(b) - needed(a)).map((entry) => bindingField(...entry)));
}

on("change", () => {
  const { text = "", template = "", bind = {} } = draft.current;
  const fill = (/** @type {HTMLInputElement} */ field, /** @type {string} */ value) => field.value.trim() === value || (field.value = value);
  fill(input("text"), text);
  base.value = draft.current.base ?? "week";
  device.value = draft.current.device ?? "";
  for (const flag of FLAGS) input(flag).checked = draft.current[flag] ?? false;
  for (const [name, field] of bindings) fill(field, bind[name] ?? "");
  box.classList.toggle("bound", template !== "");
  find("#template").hidden = !template;
  if (mayEdit) findAs("#detach", HTMLButtonElement).disabled = !body();
  if (shownTemplate !== (shownTemplate = template) && template) showTemplate(template);
});

input("text").addEventListener("input", () => change({ text: input("text").value.trim() }, "text"));
base.addEventListener("change", () => change({ base: base.value }));
device.addEventListener("change", () => change({ device: device.value }));
for (const flag of FLAGS) input(flag).addEventListener("change", () => change({ [flag]: input(flag).checked }));
if (mayEdit) find("#detach").addEventListener("click", () => replace({ ...draft.current, ...body(), template: undefined, bind: undefined }));
