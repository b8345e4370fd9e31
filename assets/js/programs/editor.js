// A program's page. It loads the program, and follows the server for as long as nothing is edited.

import { Failure } from "../api.js";
import { find, root, setText } from "../dom.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { startChecking } from "./check.js";
import { begin, body, draft, id, isDirty, mayEdit, on, ownsBody, same } from "./draft.js";
import { startDryRuns } from "./dry-run.js";
import "./grid.js";
import "./log.js";
import { poll } from "./requests.js";
import { startSaving } from "./save.js";
import "./settings.js";
import { refresh } from "./state.js";
import { show } from "./views.js";

/** The websocket does not tell of programs. */
const REFRESH = 2000;
const editor = find("#editor");
const query = new URLSearchParams(location.search);
let shownBody = "";

function unsaved() {
  const [text, template] = [query.get("new") ?? "", query.get("template")];
  return template ? { id, text, running: true, template } : { id, text, running: true, base: "week", cyclic: true };
}

function firstView() {
  const { steps, script } = body() ?? {};
  if (!body()) return "settings";
  return script && !steps?.length ? "script" : "week";
}

async function follow() {
  const program = await refresh();
  if (program instanceof Failure) return editor.hidden ? showFailure(find("#standing"), program) : undefined;
  const saved = program?.definition ?? null;
  // A template can change under a program that stays the same.
  const changed = shownBody !== (shownBody = JSON.stringify(program?.body)) && Boolean(saved?.template);
  if (editor.hidden) {
    begin(saved, unsaved());
    editor.hidden = false;
    show(query.get("view") ?? firstView());
  } else if ((changed || !same(saved, draft.saved)) && !isDirty() && !document.querySelector("dialog[open], .track .readout")) {
    begin(saved, unsaved());
  }
}

on("change", () => {
  const { template = "" } = draft.current;
  editor.classList.toggle("read-only", !ownsBody());
  setText(find("#template-note"), !template ? "" : body() ? t("program.from_template", { Name: template }) : t("program.unbound"));
});
if (mayEdit) {
  startChecking();
  startSaving();
}
if ("operator" in root.dataset) startDryRuns();
poll(follow, REFRESH);
