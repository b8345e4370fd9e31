// A live list of alarms. The open ones come from the websocket, the past ones from the API.

/** @import { Alarm } from "./types.js" */
import { idOf, offerPicks } from "./alarm-picks.js";
import { rowOf } from "./alarm-row.js";
import { PRIORITIES } from "./alarm-text.js";
import { Failure, get, latest, site } from "./api.js";
import { arrange, find, setText } from "./dom.js";
import { t } from "./i18n.js";
import { onUpdate, openAlarms } from "./live.js";

const box = find("#alarms");
const more = find(".more", box);
const onlyOpen = "open" in box.dataset;
const onlyHeld = "held" in box.dataset;
const onlyAssignee = box.dataset.assignee ?? "";
const onlyPoint = box.dataset.address ?? "";
const onlyID = Number(box.dataset.id);
/** Such a list leaves held alarms out, and says how many. */
const withoutHeld = onlyOpen && !onlyAssignee;
const PAGE = onlyPoint ? 10 : 100;

/** What the API gave. @type {{alarms: Alarm[], next?: string} | Failure | undefined} */
let past;
/** What the websocket told since its snapshot, which is never older than that. @type {Map<number, Alarm>} */
const news = new Map();
/** The causes whose consequences are shown. @type {Set<number>} */
const unfolded = new Set(onlyID ? [onlyID] : []);
let length = PAGE;

/** @param {Alarm} alarm */
const selected = (alarm) =>
  (!onlyPoint || alarm.point === onlyPoint) && (!onlyID || alarm.id === onlyID) && (!onlyAssignee || alarm.assignee === onlyAssignee) &&
  (alarm.hold ? !withoutHeld : !onlyHeld);

/** @param {Alarm} a @param {Alarm} b */
const mostUrgentFirst = (a, b) =>
  Number(a.acknowledged) - Number(b.acknowledged) || PRIORITIES.indexOf(a.priority) - PRIORITIES.indexOf(b.priority) ||
  Number(b.severity === "alarm") - Number(a.severity === "alarm") || b.id - a.id;

/** Returns the suppressed alarms by their cause. */
function consequences() {
  /** @type {Map<number, Alarm[]>} */
  const byCause = new Map();
  for (const alarm of withoutHeld || onlyID ? openAlarms.values() : []) {
    const cause = alarm.hold?.cause;
    if (cause) (byCause.get(cause) ?? byCause.set(cause, []).get(cause))?.push(alarm);
  }
  return byCause;
}

/**
 * Returns an alarm's row, followed if it is unfolded by those of its consequences.
 * @param {Alarm} alarm
 * @param {Map<number, Alarm[]>} byCause
 * @returns {HTMLElement[]}
 */
function rowsOf(alarm, byCause, nested = false) {
  const row = rowOf(alarm);
  const folded = byCause.get(alarm.id) ?? [];
  const fold = find(".fold", row);
  row.classList.toggle("consequence", nested);
  fold.hidden = !folded.length;
  fold.ariaExpanded = String(unfolded.has(alarm.id));
  setText(fold, t("alarm.consequences", { Count: folded.length }));
  const shown = unfolded.has(alarm.id) ? folded.sort(mostUrgentFirst) : [];
  if (shown.length > length) more.hidden = false;
  return [row, ...shown.slice(0, length).flatMap((consequence) => rowsOf(consequence, byCause, true))];
}

function draw() {
  const stored = past instanceof Failure ? undefined : past;
  const known = onlyOpen ? openAlarms : new Map([...(stored?.alarms ?? []).map((alarm) => /** @type {const} */ ([alarm.id, alarm])), ...news]);
  const alarms = [...known.values()].filter(selected).sort(onlyOpen ? mostUrgentFirst : (a, b) => b.id - a.id);
  const byCause = consequences();
  more.hidden = alarms.length <= length && !stored?.next;
  arrange(find(".alarms", box), alarms.slice(0, length).flatMap((alarm) => rowsOf(alarm, byCause)));
  offerPicks(alarms);

  const held = withoutHeld ? openAlarms.size - alarms.length : 0;
  const href = `/alarms?${new URLSearchParams({ show: "held", site })}`;
  Object.assign(find(".held", box), { href, hidden: !held, textContent: t("alarms.held_count", { Count: held }) });
  setText(find(".empty", box), past instanceof Failure ? past.message : alarms.length || held ? "" : noneText());
}

function noneText() {
  if (onlyOpen) return onlyAssignee ? t("alarms.none_mine") : t("tally.none");
  if (!past) return "…";
  return onlyHeld ? t("alarms.none_held") : t("alarms.none");
}

const loadPast = latest(async (overtaken) => {
  // A shelf outlasts its alarm, so the held ones include some that are closed.
  const query = { site, point: onlyPoint, limit: String(length), ...(onlyHeld && { held: "true", open: "false" }) };
  /** @type {{alarms: Alarm[], next?: string} | Alarm | Failure} */
  const answer = await (onlyID ? get(`/alarms/${onlyID}`) : get("/alarms", query));
  if (overtaken()) return;
  past = "id" in answer ? { alarms: [answer] } : answer;
  draw();
});

onUpdate((update) => {
  if (!onlyOpen) {
    if (update.snapshot) news.clear();
    for (const alarm of update.alarms) if (onlyHeld || selected(alarm)) news.set(alarm.id, alarm);
    if (update.snapshot || update.health) loadPast();
  }
  if (update.snapshot || update.alarms.length) draw();
});

box.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element) || !target.matches(".fold")) return;
  if (!unfolded.delete(idOf(target))) unfolded.add(idOf(target));
  draw();
});

more.addEventListener("click", () => {
  length += PAGE;
  if (onlyOpen) draw();
  else loadPast();
});
