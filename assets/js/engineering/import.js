// The import of a point list, from files or from the device itself: its preview, the matching of columns to keys, and the receipt.

/** @import { Choice } from "./choices.js" */
/** @import { Comparison } from "./differences.js" */
import { Failure, apiURL, latest, postFile, sitePath } from "../api.js";
import { find, findAs, make, setText, verbatim } from "../dom.js";
import { t } from "../i18n.js";
import { choiceQuery, forgetChoices, showChoices } from "./choices.js";
import { differences, summary } from "./differences.js";
import { change, mistakeLine, showMistakes, whenSubmitted } from "./form.js";
import { search } from "./search.js";

/**
 * @typedef {{heading: string, key: string, example: string}} Column
 * @typedef {{where: string, name: string, reason: string}} Skipped
 * @typedef {{points: object[], skipped: Skipped[], programs?: object[], failure?: string}} Discovery
 * @typedef {Comparison & {revision: number, skipped: Skipped[], skipped_count: number,
 *   columns: Column[], choices: Choice[], notes: string[], problems: {path?: string, message: string, fix?: string}[]}} Report
 */

const MAX_MEGABYTES = 32;
const MAX_SKIPPED = 500;
const form = findAs("#import", HTMLFormElement);
const picker = findAs("[name=file]", HTMLInputElement, form);
const device = findAs("[name=device]", HTMLSelectElement, form);
const profile = findAs("[name=profile]", HTMLSelectElement, form);
const prefix = findAs("[name=prefix]", HTMLInputElement, form);
const browser = findAs("#browse", HTMLButtonElement);
const store = findAs("#store", HTMLButtonElement);
const progress = findAs("progress", HTMLProgressElement, form);
const columns = findAs("#columns", HTMLDetailsElement);

/** The user's own matches of headings to keys. @type {Map<string, string>} */
const matches = new Map();
/** The files as they were when they were picked, so that what is imported is what was previewed. @type {FormData | undefined} */
let files;
/** What the device has answered, if the files are made of that. @type {Discovery | undefined} */
let discovery;
let previewedOn = "";

/** @param {string} path @param {FormData} body @param {Record<string, string>} [basis] @returns {Promise<Report | Failure>} */
async function sendFiles(path, body, basis = {}) {
  const query = [...form.querySelectorAll("select"), prefix].map(({ name, value }) => [name, value]);
  query.push(...Object.entries(basis), ...choiceQuery(), ...[...matches].map(([heading, key]) => ["match", `${heading}/${key}`]));
  progress.hidden = false;
  const answer = await postFile(apiURL(sitePath() + path, query), body, (share) => (share < 1 ? (progress.value = share) : progress.removeAttribute("value")));
  progress.hidden = true;
  return answer;
}

/** @param {Column} column */
function columnRow({ heading, key, example }) {
  const select = findAs("select", HTMLSelectElement, document.importNode(findAs("#keys", HTMLTemplateElement).content, true));
  Object.assign(select, { value: key, ariaLabel: heading });
  select.addEventListener("change", async () => {
    matches.set(heading, select.value);
    await preview();
    [...columns.querySelectorAll("select")].find(({ ariaLabel }) => ariaLabel === heading)?.focus();
  });
  return make("li", "", make("span", "name", heading, make("small", "", example)), select);
}

/** @param {"example" | "preview" | "receipt"} shown */
function showPanel(shown) {
  for (const id of ["example", "preview", "receipt"]) find(`#${id}`).hidden = id !== shown;
}

/** @param {Report} report */
function showPreview(report) {
  const problems = report.problems.map(({ path = "", ...problem }) => mistakeLine({ ...problem, location: path }));
  find("#problems").replaceChildren(...(problems.length ? [make("strong", "", t("import.problems")), ...problems] : []));
  find("#notes").replaceChildren(...report.notes.map(verbatim));
  showChoices(report.choices, preview);
  find("#skipped").hidden = !report.skipped_count;
  setText(find("#skipped summary"), t("import.skipped", { Number: report.skipped_count }));
  findAs("#skipped", HTMLDetailsElement).open = report.skipped_count <= 5;
  find("#skipped ol").replaceChildren(...report.skipped.map(({ where, name, reason }) => make("li", "", make("span", "name", name, verbatim(`${where}: ${reason}`)))));
  columns.hidden = !report.columns.length;
  columns.open ||= problems.length > 0 && report.columns.some(({ key }) => !key);
  find("ol", columns).replaceChildren(...report.columns.map(columnRow));
  find("#differences").hidden = problems.length > 0 && !report.differences.length;
  find("#differences").replaceChildren(...differences(report));
  showPanel("preview");
  store.disabled = problems.length > 0 || !report.differences.length;
  previewedOn = String(report.revision);
}

const preview = latest(async (overtaken) => {
  store.disabled = true;
  const answer = files && (await sendFiles("/point-list/preview", files));
  if (overtaken()) return;
  showMistakes(form, answer);
  if (!answer || answer instanceof Failure) showPanel("example");
  else if (discovery) showPreview({ ...answer, skipped: discovery.skipped.slice(0, MAX_SKIPPED), skipped_count: discovery.skipped.length });
  else showPreview(answer);
});

async function readFiles() {
  const picked = [...(picker.files ?? [])];
  files = discovery = undefined;
  profile.value = "";
  forgetChoices();
  if (!browser.disabled) find("#browse-status").replaceChildren();
  await preview();
  if (picked.reduce((size, file) => size + file.size, 0) > MAX_MEGABYTES << 20) {
    return showMistakes(form, new Failure(413, { errors: [{ location: "file", message: t("documents.too_large", { Name: picked[0]?.name ?? "", Size: MAX_MEGABYTES }) }] }));
  }
  const body = new FormData();
  for (const file of picked) body.append("file", new Blob([await file.arrayBuffer()]), file.name);
  if (picked.length) files = body;
  return preview();
}

async function readDevice() {
  const status = find("#browse-status");
  picker.value = "";
  await readFiles();
  picker.disabled = device.disabled = true;
  /** @type {Discovery | Failure | undefined} */
  const answer = await search(browser, status, `${sitePath()}/devices/${encodeURIComponent(device.value)}/discovery`);
  picker.disabled = device.disabled = false;
  showMistakes(form, answer);
  if (!answer || answer instanceof Failure) return;
  if (answer.failure) status.append(make("p", "notice failed", make("strong", "", t("discovery.incomplete")), verbatim(answer.failure)));
  if (answer.failure && !answer.points.length) return;
  if (answer.programs) {
    const programs = make("pre", "", ["programs:", ...answer.programs.map((program) => `  - ${JSON.stringify(program)}`)].join("\n"));
    programs.tabIndex = 0;
    status.append(make("p", "notice", t("discovery.programs")), programs);
  }
  discovery = answer;
  files = new FormData();
  files.append("file", new Blob([JSON.stringify({ points: answer.points })]), "device.json");
  return preview();
}

async function readProfile() {
  const chosen = profile.value;
  picker.value = "";
  await readFiles();
  profile.value = chosen;
  if (chosen) files = new FormData();
  return preview();
}

function offerReading() {
  find("#browsing").hidden = !device.selectedOptions[0]?.hasAttribute("data-browses");
}

browser.addEventListener("click", readDevice);
device.addEventListener("change", offerReading);
offerReading();

// Without this, picking a file again after mending it would go unnoticed.
picker.addEventListener("click", () => {
  picker.value = "";
  readFiles();
});
form.addEventListener("change", ({ target }) => {
  if (target === profile) readProfile();
  else if (target === picker || (target === device && discovery)) readFiles();
  else if (target !== prefix) preview();
});
let typing = 0;
prefix.addEventListener("input", () => {
  store.disabled = true;
  clearTimeout(typing);
  typing = setTimeout(preview, 300); // each preview sends the files again
});
if (profile.value) readProfile();

whenSubmitted(form, () => {
  const body = files;
  if (!body) return;
  change(form, (basis) => sendFiles("/point-list", body, basis), (report) => {
    files = undefined;
    picker.value = profile.value = prefix.value = "";
    store.disabled = true;
    matches.clear();
    setText(find("#receipt p"), summary(report));
    showPanel("receipt");
    find("#receipt").focus();
    document.querySelector(".first-steps")?.remove(); // the receipt has the next step
  }, previewedOn);
});
