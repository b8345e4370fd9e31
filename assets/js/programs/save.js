// Saving the draft, now or from a time, and deleting the program.

/** @import { Change } from "./types.js" */
import { Failure, send, sitePath } from "../api.js";
import { find, findAs, make, remember, setText } from "../dom.js";
import { moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { ask } from "./ask.js";
import { siteTime } from "./clock.js";
import { difference } from "./difference.js";
import { begin, canUndo, draft, id, isDirty, on, same, sendable, setMistakes, undo } from "./draft.js";
import { programPath, showMistakes } from "./requests.js";
import { refresh } from "./state.js";
import { loadPlanned, loadVersions } from "./versions.js";
import { show } from "./views.js";

/** Returns whether saving may go on: nobody has saved meanwhile, or the user agrees to undo that. */
async function mayOverwrite() {
  const program = await refresh();
  if (program instanceof Failure) return program;
  const theirs = program?.definition ?? null;
  if (same(theirs, draft.saved)) return true;
  const versions = await loadVersions();
  const last = versions instanceof Failure ? undefined : versions[0];
  const who = last ? t("save.theirs", { Name: last.saved_by, Time: moment(last.saved_at) }) : "";
  return ask(t("save.overwrite_question"), t("save.overwrite"), make("p", "", who), difference(draft.saved, theirs));
}

/** @param {string} at "" for now @returns {Promise<Failure | boolean>} */
async function save(at) {
  const allowed = await mayOverwrite();
  if (allowed !== true) return allowed;
  const sent = sendable();
  /** @type {Change | Failure} */
  const answer = await send("PUT", programPath(id), sent, at ? { at } : {});
  if (answer instanceof Failure) return setMistakes(answer.mistakes), answer;
  const [planned, program] = [answer.outcome === "waiting", await refresh()];
  begin(program instanceof Failure ? (planned ? draft.saved : sent) : (program?.definition ?? null));
  setText(find("#saved"), planned ? t("save.planned", { Time: moment(answer.activate_at) }) : t("save.done"));
  if (draft.saved) remember({ new: "", template: "" });
  show(planned ? "versions" : (new URLSearchParams(location.search).get("view") ?? ""));
  find("#saved").scrollIntoView({ block: "nearest" });
  return true;
}

function setUpDialog() {
  const dialog = findAs("#save-dialog", HTMLDialogElement);
  const form = findAs("form", HTMLFormElement, dialog);
  const [at, submit] = [findAs("[name=at]", HTMLInputElement, form), findAs(".primary", HTMLButtonElement, form)];
  form.addEventListener("change", () => (at.disabled = new FormData(form).get("when") === "now"));
  find(".cancel", form).addEventListener("click", () => dialog.close());
  dialog.addEventListener("cancel", (event) => submit.disabled && event.preventDefault());

  find("#save").addEventListener("click", async () => {
    find("#save-changes").replaceChildren(difference(draft.saved, draft.current));
    showMistakes(find(".problem", form), undefined);
    setText(find("#save-planned"), "");
    form.reset();
    at.disabled = true;
    dialog.showModal();
    const changes = await loadPlanned();
    const next = changes instanceof Failure ? undefined : changes.findLast(({ outcome }) => outcome === "waiting");
    if (next) setText(find("#save-planned"), t("save.will_be_replaced", { Time: moment(next.activate_at), Name: next.planned_by }));
  });

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // The server takes a time that has passed for "now", which a slip in the date must not cause.
    if (!at.disabled && at.value <= siteTime()) return setText(find(".problem", form), t("save.past"));
    const cancel = findAs(".cancel", HTMLButtonElement, form);
    submit.disabled = cancel.disabled = true;
    const outcome = await save(at.disabled ? "" : at.value);
    submit.disabled = cancel.disabled = false;
    showMistakes(find(".problem", form), outcome);
    if (!(outcome instanceof Failure)) dialog.close();
  });
}

async function remove() {
  if (!(await ask(t("program.delete_question", { Name: id }), t("program.delete"), t("program.delete_effect")))) return;
  const answer = await send("DELETE", programPath(id));
  if (answer instanceof Failure) return showMistakes(find("#program .problem"), answer);
  begin(null);
  location.assign(`${sitePath()}/programs`);
}

async function discard() {
  if (!(await ask(t("save.discard_question"), t("save.discard"), difference(draft.saved, draft.current)))) return;
  const program = await refresh();
  showFailure(find("#program .problem"), program);
  begin(program instanceof Failure ? draft.saved : (program?.definition ?? null));
}

export function startSaving() {
  setUpDialog();
  find("#undo").addEventListener("click", undo);
  find("#discard").addEventListener("click", discard);
  find("#delete").addEventListener("click", remove);
  addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());
  on("change", () => {
    find("#save-bar").hidden = !isDirty() && draft.saved !== null;
    find("#delete").hidden = draft.saved === null;
    findAs("#undo", HTMLButtonElement).disabled = !canUndo();
    findAs("#discard", HTMLButtonElement).disabled = !isDirty();
    setText(find("#saved"), "");
  });
}
