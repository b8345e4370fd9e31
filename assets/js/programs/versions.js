// A program's past versions and those that wait for their time.

/** @import { Change, Definition, Version } from "./types.js" */
import { Failure, latest, send, sitePath } from "../api.js";
import { find, make, setText, verbatim } from "../dom.js";
import { moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { ask, button } from "./ask.js";
import { difference } from "./difference.js";
import { draft, id, isDirty, mayEdit, replace, same } from "./draft.js";
import { getExact, programPath } from "./requests.js";
import { onShow } from "./views.js";

const PAGE = 20;
const box = find("#versions");
let length = PAGE;

/** Returns the versions, newest first. */
export async function loadVersions() {
  /** @type {{versions: Version[] | null} | Failure} */
  const answer = await getExact(`${programPath(id)}/versions`);
  return answer instanceof Failure ? answer : (answer.versions ?? []);
}

/** Returns the planned versions that wait or have failed, the latest first. */
export async function loadPlanned() {
  /** @type {{changes: Change[] | null} | Failure} */
  const answer = await getExact(`${sitePath()}/changes`, { subject: id });
  return answer instanceof Failure ? answer : (answer.changes ?? []).filter(({ kind, outcome }) => kind === "program" && (outcome === "waiting" || outcome === "failed"));
}

/** Returns a button that makes a version the draft. Nothing runs before that is saved. @param {string} word @param {Definition | null} version */
function loader(word, version) {
  if (!mayEdit || !version || same(version, draft.saved)) return "";
  return button("restore", word, async () => {
    if (!isDirty() || (await ask(t("save.discard_question"), t("save.discard"), difference(draft.saved, draft.current)))) replace(version);
  });
}

/** @param {Change} change */
function plannedRow({ id: changeID, activate_at, planned_by, outcome, detail, content }) {
  const title = t("version.from", { Time: moment(activate_at), Name: planned_by });
  const cancel = button("call-off", t("window.call_off"), async () => {
    if (!(await ask(t("version.cancel_question"), t("window.call_off"), title))) return;
    const answer = await send("DELETE", `${sitePath()}/changes/${changeID}`);
    await load();
    showFailure(find(".problem", box), answer);
  });
  return make("li", "",
    make("header", "", make("strong", "grow", outcome === "failed" ? make("span", "severity alarm", t("version.failed")) : "", " ", title, verbatim(detail)),
      loader(t("version.load"), content), mayEdit && outcome === "waiting" ? cancel : ""),
    content ? difference(draft.live?.definition ?? null, content) : make("p", "", t("version.deleted")));
}

/** @param {Version} version @param {number} i @param {Version[]} all */
function pastRow({ saved_at, saved_by, program }, i, all) {
  const tag = !program ? t("version.deleted") : i === 0 ? t("version.current") : "";
  return make("li", "",
    make("header", "", make("span", "grow", make("strong", "", moment(saved_at)), ` · ${saved_by} `, tag ? make("span", "tag", tag) : ""), loader(t("version.restore"), program)),
    program ? difference(all[i + 1]?.program ?? null, program) : "");
}

const load = latest(async (overtaken) => {
  const [versions, planned] = await Promise.all([loadVersions(), loadPlanned()]);
  if (overtaken()) return;
  showFailure(find(".problem", box), versions instanceof Failure ? versions : planned);
  if (versions instanceof Failure || planned instanceof Failure) return;
  find("#planned").hidden = !planned.length;
  find("#planned ol").replaceChildren(...planned.map(plannedRow));
  find("#past ol").replaceChildren(...versions.slice(0, length).map((version, i) => pastRow(version, i, versions)));
  setText(find(".empty", box), versions.length ? "" : t("program.unsaved"));
  find(".more", box).hidden = versions.length <= length;
});

find(".more", box).addEventListener("click", () => {
  length += PAGE;
  load();
});
onShow("versions", load);
