// Saves and publishes. Each change is first kept in the browser, and stays there until the server has it,
// so that neither a failed save nor a closed window loses work. A template has no draft on the server.

/** @import { Draft, SavedTemplate, Sheet } from "../types.js" */
import { Failure, get, putFile, send, sitePath } from "../../api.js";
import { find, findAs, setText, verbatim } from "../../dom.js";
import { showFailure } from "../../forms.js";
import { t } from "../../i18n.js";
import { load, store } from "../../stored.js";
import { fit, showBackground } from "./canvas.js";
import { allKeys, apiPath, change, isTemplate, onChange, pagePath, replace, select, setup, text } from "./model.js";

const PAUSE = 700;
const RETRY = 5000;
const LARGEST_DRAWING = 10 << 20;
const KEPT = `schematic_work ${setup.user} ${apiPath}`;

const publishButton = findAs("#publish", HTMLButtonElement);
const problem = find("#save-problem");
const conflict = find("#conflict");
let revision = setup.draft?.revision ?? setup.template?.revision ?? 0;
let unpublished = setup.draft?.unpublished ?? false;
/** The document as the server has it. */
let saved = text();
let failed = false;
let leaving = false;
let timer = 0;
/** Requests run one after the other, since each needs the revision that the last one gave. */
let queue = Promise.resolve(true);
/** What ran into somebody else's change. @type {((force: boolean) => Promise<boolean>) | undefined} */
let blocked;

const basis = (/** @type {boolean} */ force) => ({ revision: String(revision), force: String(force) });
const inTurn = (/** @type {() => Promise<boolean>} */ step) => (queue = queue.then(step).finally(showState));

function showState() {
  const unsaved = text() !== saved;
  const kept = store(KEPT, unsaved ? { revision, sheet: JSON.parse(text()) } : undefined);
  const pending = failed || blocked || isTemplate ? (kept ? t("editor.state_kept") : t("editor.state_unsaved")) : t("editor.state_saving");
  const state = find("#save-state");
  setText(state, unsaved ? pending : unpublished ? t("editor.state_draft") : revision || setup.template?.builtin ? t("editor.state_published") : t("editor.state_new"));
  state.dataset.state = unsaved ? "unsaved" : unpublished ? "draft" : "published";
  findAs("#discard", HTMLButtonElement).disabled = !unsaved && !unpublished;
  conflict.hidden = !blocked;
}

/**
 * Takes in the answer to a request, and tells whether it went well.
 * @template {Draft | SavedTemplate | {}} T
 * @param {T | Failure} answer @param {(force: boolean) => Promise<boolean>} again @returns {answer is T}
 */
function accepted(answer, again) {
  // Other conflicts, such as a limit, cannot be forced.
  blocked = answer instanceof Failure && answer.status === 409 && answer.detail?.includes("force=true") ? again : undefined;
  failed = answer instanceof Failure;
  showFailure(problem, blocked ? undefined : answer);
  if (answer instanceof Failure) {
    if (blocked) find("p", conflict).replaceChildren(t("editor.conflict"), verbatim(answer.detail?.split(";")[0]));
    else if ([409, 413, 422].includes(answer.status)) problem.replaceChildren(t("editor.refused"), verbatim(answer.mistakes[0]?.message ?? answer.detail));
    else problem.prepend(t("editor.failed"), " ");
    return false;
  }
  if ("revision" in answer) revision = answer.revision;
  if ("unpublished" in answer) unpublished = answer.unpublished;
  return true;
}

/** @param {boolean} force */
async function saveDraft(force) {
  const sent = text();
  if (isTemplate || (sent === saved && revision && !force)) return true;
  /** @type {Draft | Failure} */
  const answer = await send("PUT", `${apiPath}/draft`, JSON.parse(sent), basis(force));
  if (accepted(answer, saveDraft)) saved = sent;
  else if (answer.status === 0 || answer.status >= 500) saveSoon(RETRY);
  return !failed;
}

/** @param {number} delay */
function saveSoon(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => inTurn(async () => Boolean(blocked) || leaving || text() === saved || saveDraft(false)), delay);
}

/** Goes to another page, with nothing left to keep. @param {string} address */
function leave(address) {
  [leaving, saved] = [true, text()];
  showState();
  location.assign(address);
  return true;
}

/** @param {boolean} force @returns {Promise<boolean>} */
async function publish(force) {
  if (!(await saveDraft(force))) {
    blocked &&= publish;
    return false;
  }
  const sent = text();
  /** @type {Draft | SavedTemplate | Failure} */
  const answer = await (isTemplate ? send("PUT", apiPath, JSON.parse(sent), force ? {} : { revision: String(revision) }) : send("POST", `${apiPath}/publish`, undefined, basis(force)));
  if (!accepted(answer, publish)) return false;
  saved = sent;
  return text() !== sent || leave(isTemplate ? `${sitePath()}/schematics` : `${sitePath()}?schematic=${setup.id}`);
}

/** @param {string} question @param {string} yes @returns {Promise<boolean>} */
const ask = (question, yes) => new Promise((resolve) => {
  const dialog = findAs("#question", HTMLDialogElement);
  setText(find("#question-text"), question);
  setText(find("#question-yes"), yes);
  dialog.returnValue = "";
  dialog.onclose = () => resolve(dialog.returnValue === "yes");
  dialog.showModal();
});

/** @param {boolean} force @returns {Promise<boolean>} */
const discard = async (force) => (isTemplate || accepted(await send("DELETE", `${apiPath}/draft`, undefined, basis(force)), discard)) && leave(`${pagePath}/edit`);

export async function removeAltogether() {
  const reset = setup.template?.builtin;
  if (!(await ask(reset ? t("editor.reset_question") : t("editor.delete_question"), reset ? t("editor.reset") : t("editor.delete")))) return;
  inTurn(async function remove() {
    let answer = await send("DELETE", apiPath);
    // 404: it was never published.
    if (answer instanceof Failure && answer.status === 404) answer = isTemplate ? {} : await send("DELETE", `${apiPath}/draft`, undefined, basis(true));
    return accepted(/** @type {{} | Failure} */ (answer), remove) && leave(`${sitePath()}/schematics`);
  });
}

/** Sets the background, or without a file removes it. An empty sheet takes on its proportions. @param {File | undefined} file */
export function setDrawing(file) {
  if (file && file.size > LARGEST_DRAWING) return setText(problem, t("editor.too_large", { Name: file.name }));
  /** @param {boolean} force @returns {Promise<boolean>} */
  async function upload(force) {
    if (!(await saveDraft(force))) {
      blocked &&= upload;
      return false;
    }
    const path = `${apiPath}/draft/drawing`;
    /** @type {Draft | Failure} */
    const answer = await (file ? putFile(path, basis(force), file) : send("DELETE", path, undefined, basis(force)));
    if (!accepted(answer, upload)) return false;
    const { background } = answer;
    showBackground(background);
    setText(find("#editor-note"), background?.removed ? t("editor.removed", { What: background.removed.join(", ") }) : "");
    if (!background || allKeys().length) select([]);
    else {
      const longer = Math.max(background.width, background.height);
      const scaled = (/** @type {number} */ length) => Math.max(Math.round((length * Math.min(Math.max(longer, 600), 2400)) / longer), 100);
      change((sheet) => void (sheet.size = [scaled(background.width), scaled(background.height)]));
      fit();
    }
    return true;
  }
  inTurn(() => upload(false));
}

/** Shows what the other has saved. Undo brings one's own back. */
async function takeTheirs() {
  /** @type {Draft | Failure} */
  const answer = isTemplate ? new Failure(0) : await get(`${apiPath}/draft`);
  if (isTemplate || (!(answer instanceof Failure) && answer.outdated && answer.revision === revision)) return discard(false);
  if (!accepted(answer, takeTheirs)) return false;
  showBackground(answer.background);
  replace(answer.schematic);
  saved = text();
  return true;
}

export const saveNow = () => saveSoon(0);

export function startSaving() {
  onChange((cause) => {
    if (cause === "selected" || cause === "dragged") return;
    showState();
    saveSoon(PAUSE);
  });
  publishButton.addEventListener("click", async () => {
    publishButton.disabled = true;
    await inTurn(() => publish(false));
    publishButton.disabled = false;
  });
  find("#discard").addEventListener("click", async () => (await ask(t("editor.discard_question"), t("editor.discard"))) && inTurn(() => discard(false)));
  find("#keep-mine").addEventListener("click", () => inTurn(async () => (await blocked?.(true)) ?? true));
  find("#take-theirs").addEventListener("click", () => inTurn(takeTheirs));
  addEventListener("beforeunload", (event) => text() !== saved && !load(KEPT) && event.preventDefault());

  /** @type {{revision: number, sheet: Sheet} | undefined} */
  const kept = load(KEPT);
  if (kept) {
    const current = revision;
    revision = kept.revision;
    replace(kept.sheet);
    if (text() === saved) revision = current;
    else setText(find("#editor-note"), t("editor.restored"));
  } else if (setup.draft?.outdated) setText(find("#editor-note"), t("editor.outdated"));
  showState();
}
