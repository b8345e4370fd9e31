// Enrolling a building node, and its connection profile.

import { Failure, post, send, sitePath } from "../api.js";
import { find, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, listOf, showMistakes, typed, whenSubmitted } from "./form.js";

const path = `${sitePath()}/node`;
/** The revision of the last save. @type {string | undefined} */
let basis;
const enrolment = findAs("#enrolment", HTMLFormElement);
const command = find("#enrolled code");
findAs("[name=centre]", HTMLInputElement, enrolment).value ||= location.origin;

whenSubmitted(enrolment, async () => {
  if (!(await ask(t("node.enrol_question"), t("node.enrol"), t("node.enrol_consequence")))) return;
  /** @type {{command: string, revision: number} | Failure} */
  const answer = await post(path, typed(enrolment));
  showMistakes(enrolment, answer);
  if (answer instanceof Failure) return;
  basis = String(answer.revision);
  setText(command, answer.command);
  find("#enrolled").hidden = find("#withdraw").hidden = false;
  find("#copy").focus();
});

find("#copy").addEventListener("click", () => {
  getSelection()?.selectAllChildren(command); // which is all that a page on plain http may do
  navigator.clipboard?.writeText(command.textContent ?? "").catch(() => {});
});

find("#withdraw").addEventListener("click", async () => {
  if (await ask(t("node.withdraw_question"), t("node.withdraw"), t("node.withdraw_consequence"))) change(enrolment, () => send("DELETE", path), () => location.reload());
});

const form = findAs("#link", HTMLFormElement);

function profile() {
  const fields = typed(form);
  const text = (/** @type {string} */ name) => fields[name] || null;
  const list = (/** @type {string} */ name) => (fields[name] ? listOf(fields[name]) : null);
  const windows = list("windows")?.map((window) => window.split(/(?<=:\d\d)\s*[-–]\s*/)).map(([from, to]) => ({ from, to }));
  return {
    cycle: text("cycle"), windows: windows ?? null, sync: text("sync"), buffer_limit: text("buffer_limit"),
    addresses: list("addresses"), retry: text("retry"), guard: { danger: list("guard.danger"), intrusion: list("guard.intrusion") },
    spool_megabytes: text("spool_megabytes"), heartbeat: { point: text("heartbeat.point"), every: text("heartbeat.every") },
  };
}

whenSubmitted(form, () => change(form, (query) => send("PATCH", path, profile(), query), (/** @type {{revision: number}} */ saved) => {
  basis = String(saved.revision);
  setText(find("#saved"), t("save.done"));
}, basis));
form.addEventListener("input", () => setText(find("#saved"), ""));
