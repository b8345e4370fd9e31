// A site's calendar: its days, and the entries of those that are picked.

/** @import { Calendar, Day } from "../programs/types.js" */
/** @import { Kind, Span } from "./marks.js" */
import { Failure, latest, post, sitePath } from "../api.js";
import { find, make, root, setText } from "../dom.js";
import { dateFormat, wallClock } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { ask, button } from "../programs/ask.js";
import { addDays } from "../programs/clock.js";
import { getExact, poll, showMistakes } from "../programs/requests.js";
import { entryForm } from "./entry-form.js";
import { KINDS, datesText, entryText, kindOf, mark, spanOf } from "./marks.js";
import { drawMonths, onPick, showPicked } from "./months.js";

const REFRESH = 30_000;
const box = find("#calendar");
const { view, month = "" } = box.dataset;
const from = view === "year" ? `${month.slice(0, 4)}-01-01` : `${month}-01`;
const to = `${addDays(from, view === "year" ? 366 : 31).slice(0, 7)}-01`;
/** @type {{spans: Span[], days: Day[]}} */
let known = { spans: [], days: [] };
/** @type {[string, string] | undefined} */
let picked;
let shown = "";

/** @param {Span} span */
function entryRow(span) {
  const { what, when } = entryText(span);
  const remove = button("quiet remove", "✕", async () => {
    if (!(await ask(t("agenda.remove_question"), t("steps.remove"), make("p", "", what, make("small", "", when))))) return;
    const answer = await post(`${sitePath()}/calendar/remove`, span.entry);
    await load();
    showMistakes(find(".problem", box), answer);
  });
  return make("li", "", mark(kindOf(span.entry)), make("span", "name", make("strong", "", span.entry.text ?? ""), what, make("small", "", when)),
    "operator" in root.dataset ? Object.assign(remove, { title: t("steps.remove"), ariaLabel: `${t("steps.remove")}: ${what}` }) : "");
}

/** Returns the runs of days that are holidays or vacation by the region or a shared calendar. @param {"holiday" | "vacation"} kind */
function givenRuns(kind) {
  /** @type {{kind: Kind, text: string, first: string, last: string}[]} */
  const runs = [];
  for (const day of known.days) {
    if (!day[kind] || known.spans.some(({ entry, first, last }) => entry.day === kind && first <= day.date && day.date <= last)) continue;
    const [run, text] = [runs.at(-1), kind === "vacation" && day.holiday ? "" : (day.text ?? "")];
    if (run?.last === addDays(day.date, -1) && (kind === "vacation" || run.text === text)) Object.assign(run, { last: day.date, text: run.text || text });
    else runs.push({ kind, text, first: day.date, last: day.date });
  }
  return runs;
}

function drawAgenda() {
  const [first, last] = picked ?? [from, addDays(to, -1)];
  const within = (/** @type {{first: string, last: string}} */ span) => span.first <= last && first <= span.last;
  const rows = [
    ...[...givenRuns("holiday"), ...givenRuns("vacation")].filter(within).map((run) => ({
      at: run.first, row: make("li", "", mark(run.kind), make("span", "name", make("strong", "", run.text), KINDS[run.kind], make("small", "", datesText(run.first, run.last)))),
    })),
    ...known.spans.filter(within).map((span) => ({ at: span.from, row: entryRow(span) })),
  ].sort((a, b) => a.at.localeCompare(b.at));
  setText(find("#agenda h2"), picked ? datesText(first, last) : t("agenda.entries"));
  find("#unpick").hidden = !picked;
  find("#agenda ol").replaceChildren(...rows.map(({ row }) => row));
  setText(find("#agenda .empty"), rows.length ? "" : t("agenda.none"));
  showPicked(...(picked ?? ["", ""]));
}

const load = latest(async (overtaken) => {
  /** @type {Calendar | Failure} */
  const answer = await getExact(`${sitePath()}/calendar`, { from, to });
  if (overtaken()) return;
  showFailure(find(".problem", box), answer);
  if (answer instanceof Failure || shown === (shown = JSON.stringify(answer))) return;
  known = { days: answer.days, spans: answer.entries.map(spanOf).sort((a, b) => a.from.localeCompare(b.from)) };
  drawMonths(known.days, known.spans.filter(({ first, last }) => first < to && from <= last));
  drawAgenda();
});

/** @param {string} first @param {string} last */
function pick(first, last) {
  picked = [first, last];
  fillDates?.(first, last);
  drawAgenda();
}

const form = document.querySelector("#entry");
const fillDates = form instanceof HTMLFormElement ? entryForm(form, pick, load) : undefined;
onPick(pick);
find("#unpick").addEventListener("click", () => {
  picked = undefined;
  drawAgenda();
});
setText(find("h1", box), dateFormat(view === "year" ? { year: "numeric" } : { month: "long", year: "numeric" }).format(wallClock(from)));
find(".legend", box).append(...Object.entries(KINDS).map(([kind, name]) => make("li", "", mark(/** @type {Kind} */ (kind), name))));
poll(load, REFRESH);
