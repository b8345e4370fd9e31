// The upload of readings: a preview, the matching of columns to points, progress, and the receipt.

import { Failure, apiURL, get, latest, pointPath, postFile, sitePath } from "./api.js";
import { find, findAs, make, setText, verbatim } from "./dom.js";
import { amount, moment } from "./format.js";
import { onFile, showFailure } from "./forms.js";
import { t } from "./i18n.js";

/**
 * @typedef {{name: string, example: string, address: string}} Name
 * @typedef {{address: string, text: string, unit: string, count: number, from: string, to: string, min: number | null, max: number | null}} Summary
 * @typedef {{names: Name[], points: Summary[], notes: string[], problems: string[], more_problems: number}} Preview
 * @typedef {{stored: number, skipped: string[], notes?: string[]}} Receipt
 */

const form = findAs("#upload", HTMLFormElement);
const picker = findAs("[name=file]", HTMLInputElement, form);
const store = findAs("#store", HTMLButtonElement);
const progress = find("#progress");

/** The user's own matches: a name in the file, and an address or "". @type {Map<string, string>} */
const matches = new Map();

/**
 * @template T
 * @param {string} path
 * @param {Blob} file
 * @param {string} thenDoing what the server does once it has the file
 * @param {() => boolean} [overtaken]
 * @returns {Promise<T | Failure>}
 */
async function sendFile(path, file, thenDoing, overtaken = () => false) {
  const bar = findAs("progress", HTMLProgressElement, progress);
  const query = [...form.querySelectorAll("select")].map(({ name, value }) => [name, value]);
  query.push(...[...matches].map(([name, address]) => ["match", `${name}/${address}`]));
  const show = (/** @type {number} */ share) => {
    if (overtaken()) return;
    setText(find("span", progress), share < 1 ? t("upload.sending") : thenDoing);
    if (share < 1) bar.value = share;
    else bar.removeAttribute("value");
  };
  show(0);
  progress.hidden = false;
  const answer = await postFile(apiURL(sitePath() + path, query), file, show);
  if (!overtaken()) {
    progress.hidden = true;
    showFailure(find(".card .problem", form), answer);
  }
  return answer;
}

/** @param {HTMLInputElement} input */
const suggest = (input) => latest(async (overtaken) => {
  /** @type {{points: {address: string, text: string, unit: string}[]} | Failure} */
  const answer = await get(`${sitePath()}/points`, { q: input.value, limit: "50" });
  if (overtaken() || answer instanceof Failure) return;
  find("#addresses").replaceChildren(...answer.points.map(({ address, text, unit }) => new Option([text, unit].filter(Boolean).join(" · "), address)));
});

/** @param {Name} name */
function nameRow({ name, example, address }) {
  const input = Object.assign(make("input", ""), { value: address, placeholder: t("upload.left_out"), autocomplete: "off", ariaLabel: t("upload.point_for", { Name: name }) });
  input.setAttribute("list", "addresses");
  const offer = suggest(input);
  input.addEventListener("focus", offer);
  input.addEventListener("input", () => {
    store.disabled = true; // until the preview has shown what this does
    offer();
  });
  input.addEventListener("blur", () => {
    if (input.value.trim() !== (matches.get(name) ?? address)) matches.set(name, input.value.trim());
    if (store.disabled) preview();
  });
  input.addEventListener("change", () => input.blur());
  return make("li", "", make("span", "name", name, make("small", "", example)), input);
}

/** @param {Summary} summary */
function summaryRow({ address, text, unit, count, from, to, min, max }) {
  const name = Object.assign(make("a", "name", text || address, make("small", "", `${moment(from)} – ${moment(to)}`)), { href: pointPath(address), target: "_blank" });
  const range = `${amount(min, "", true)} … ${amount(max, unit, true)}`;
  return make("li", "", name, make("span", "figures", range, make("small", "", t("upload.readings", { Number: amount(count) }))));
}

const preview = latest(async (overtaken) => {
  const file = picker.files?.[0];
  store.disabled = true;
  if (!file) return;
  /** @type {Preview | Failure} */
  const answer = await sendFile("/readings/preview", file, t("upload.checking"), overtaken);
  if (overtaken() || answer instanceof Failure) return;
  const { names, points, notes, problems, more_problems } = answer;
  const list = find("#names ol");
  if (matches.size === 0 || list.children.length < names.length) list.replaceChildren(...names.map(nameRow));
  find("#names").hidden = list.children.length === 0;
  find("#summaries").hidden = points.length === 0;
  find("#summaries ol").replaceChildren(...points.map(summaryRow));
  find("#notes").replaceChildren(...notes.map(verbatim));
  const more = more_problems ? t("upload.more", { Number: amount(more_problems) }) : "";
  find("#problems").replaceChildren(...(problems.length ? [make("strong", "", t("upload.refused")), ...problems.map(verbatim), more] : []));
  find("#preview").hidden = false;
  store.disabled = points.length === 0 || document.activeElement?.matches("#names input") === true;
});

function forgetFile() {
  matches.clear();
  find("#names ol").replaceChildren();
  find("#preview").hidden = true;
  find("#receipt").replaceChildren();
}

onFile(picker, () => {
  forgetFile();
  preview();
});
for (const select of form.querySelectorAll("select")) select.addEventListener("change", preview);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const file = picker.files?.[0];
  if (!file || store.disabled) return;
  store.disabled = true;
  find("#preview").inert = true;
  /** @type {Receipt | Failure} */
  const answer = await sendFile("/readings", file, t("upload.storing"));
  find("#preview").inert = false;
  store.disabled = !(answer instanceof Failure); // sending a file twice changes nothing
  if (answer instanceof Failure) return;
  form.reset();
  forgetFile();
  find("#receipt").append(make("strong", "", t("upload.stored", { Number: amount(answer.stored), Name: file.name })),
    ...answer.skipped.map((name) => make("small", "", t("upload.skipped", { Name: name }))), ...(answer.notes ?? []).map(verbatim));
});
