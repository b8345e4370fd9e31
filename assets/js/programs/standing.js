// How a program stands, and starting and stopping it.

/** @import { Conflict, Program } from "./types.js" */
import { post } from "../api.js";
import { make, root, verbatim } from "../dom.js";
import { moment } from "../format.js";
import { t } from "../i18n.js";
import { ask, button } from "./ask.js";
import { programPath } from "./requests.js";

const BASES = new Map([["hour", t("base.hour")], ["day", t("base.day")], ["week", t("base.week")], ["month", t("base.month")], ["year", t("base.year")]]);

/** @param {Conflict} conflict */
export const conflictNote = ({ point, field, programs }) =>
  make("p", "conflict", make("span", "severity warning", t("program.conflict")), " ",
    t("program.conflict_over", { Programs: programs.join(", "), Point: field === "nominal" ? point : `${point}.${field}` }));

/** @param {Program} program */
function scriptNote({ script, line = 0, failure, body, running }) {
  const source = make("code", "", body.script?.split("\n")[line - 1]?.trim() ?? "");
  if (script === "failed" || failure) return make("p", "failure", make("span", "severity alarm", t("program.failed", { Line: line })), " ", source, verbatim(failure?.replace(/^line \d+: /, "")));
  if (!running || !script || !body.script) return "";
  if (script === "ended") return make("p", "muted", t("program.script_ended"));
  return make("p", "waits", script === "calling" ? t("program.calls", { Line: line }) : t("program.waits", { Line: line }), " ", source);
}

/** Says whether the device in which a program runs has it. @param {Program} program */
function deliveryNote({ delivery, failure, definition: { device = "" } }) {
  if (delivery === "refused") return make("p", "failure", make("span", "severity alarm", t("program.refused", { Name: device })), " ", verbatim(failure));
  if (delivery === "pending") return make("p", "", make("span", "severity warning", t("program.pending", { Name: device })));
  return make("p", "muted", t("program.delivered", { Name: device }));
}

/** @param {Program} program */
export function standing(program) {
  const { running, since, by, body, next_step, definition } = program;
  const facts = [
    Date.parse(since) > 0 && (by ? t("program.since_by", { Time: moment(since), Name: by }) : t("device.since", { Time: moment(since) })),
    body.cyclic ? BASES.get(body.base ?? "week") : t("program.once"),
    definition.template && `${t("program.template")} ${definition.template}`,
  ];
  return [
    make("p", "", make("span", running ? "tag running" : "tag stopped", running ? t("program.running") : t("program.stopped")), " ", make("span", "muted", facts.filter(Boolean).join(" · "))),
    running && next_step ? make("p", "next-step", t("program.next", { Time: moment(next_step) })) : "",
    program.delivery ? deliveryNote(program) : scriptNote(program),
    ...program.conflicts.map(conflictNote),
  ];
}

/** Returns the button that starts or stops a program, for those who may. @param {Program} program @param {(answer: unknown) => void} done */
export function switchButton({ id, running }, done) {
  if (!("operator" in root.dataset)) return "";
  const [word, question, effect] = running
    ? [t("program.stop"), t("program.stop_question", { Name: id }), t("program.stop_effect")]
    : [t("program.start"), t("program.start_question", { Name: id }), t("program.start_effect")];
  return button("switch", word, async () => {
    if (await ask(question, word, effect)) done(await post(`${programPath(id)}/${running ? "stop" : "start"}`, {}));
  });
}
