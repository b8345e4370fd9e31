// A site's programs, the versions planned for them, and the way to a new one.

/** @import { Change, Program, Template } from "./types.js" */
import { Failure, get, latest, sitePath } from "../api.js";
import { arrange, find, findAs, make, setText } from "../dom.js";
import { moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { poll, programPath } from "./requests.js";
import { standing, switchButton } from "./standing.js";

/** The websocket does not tell of programs. */
const REFRESH = 3000;
const box = find("#programs");
/** @type {Map<string, {key: string, row: HTMLElement}>} */
let rows = new Map();
let plannedKey = "";

/** @param {Program} program */
function build(program) {
  const { id, definition } = program;
  const link = Object.assign(make("a", "title", make("strong", "", definition.text || id), definition.text ? make("span", "muted", id) : ""), { href: programPath(id) });
  const row = make("li", "", make("div", "name standing", link, ...standing(program)), switchButton(program, (answer) => {
    showFailure(find(".problem", box), answer);
    load();
  }));
  row.dataset.program = id;
  return row;
}

/** @param {Change[]} changes */
function showPlanned(changes) {
  const waiting = changes.filter(({ kind, outcome }) => kind === "program" && outcome === "waiting");
  if (plannedKey === (plannedKey = JSON.stringify(waiting))) return;
  find("#planned").hidden = !waiting.length;
  find("#planned ul").replaceChildren(...waiting.map(({ subject, activate_at, planned_by }) => make("li", "", Object.assign(
    make("a", "name", make("strong", "", subject), make("small", "", t("version.from", { Time: moment(activate_at), Name: planned_by }))),
    { href: `${programPath(subject)}?new&view=versions` }))));
}

const load = latest(async (overtaken) => {
  /** @type {[{programs: Program[]} | Failure, {changes: Change[]} | Failure]} */
  const [answer, planned] = await Promise.all([get(`${sitePath()}/programs`), get(`${sitePath()}/changes`)]);
  if (overtaken()) return;
  if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
  rows = new Map(answer.programs.map((program) => {
    const [key, known] = [JSON.stringify(program), rows.get(program.id)];
    return [program.id, known?.key === key ? known : { key, row: build(program) }];
  }));
  arrange(find("ul", box), [...rows.values()].map(({ row }) => row));
  setText(find(".empty", box), rows.size ? "" : t("program.none"));
  if (!(planned instanceof Failure)) showPlanned(planned.changes ?? []);
});

/** @param {HTMLFormElement} form */
async function offerNew(form) {
  const [id, choice] = [findAs("[name=program]", HTMLInputElement, form), findAs("select", HTMLSelectElement, form)];
  id.addEventListener("input", () => id.setCustomValidity(rows.has(id.value) ? t("program.id_taken") : ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.assign(`${programPath(id.value)}?${new URLSearchParams({ new: findAs("[name=text]", HTMLInputElement, form).value.trim(), template: choice.value })}`);
  });
  /** @type {{templates: Template[]} | Failure} */
  const answer = await get("/program-templates");
  if (answer instanceof Failure) return showFailure(find("#template-text"), answer);
  choice.append(...answer.templates.map(({ name }) => new Option(name)));
  choice.addEventListener("change", () => setText(find("#template-text"), answer.templates.find(({ name }) => name === choice.value)?.text ?? ""));
}

const form = document.querySelector("#new-program");
if (form instanceof HTMLFormElement) offerNew(form);
poll(load, REFRESH);
