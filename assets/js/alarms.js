// A live list of alarms. The open ones come from the websocket, the past ones from the API.

/** @import { Alarm } from "./types.js" */
import { askToAcknowledge } from "./acknowledge.js";
import { sentence } from "./alarm-text.js";
import { Failure, get, latest, pointPath, site, sitePath } from "./api.js";
import { arrange, find, findAs, make, root, setText } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, openAlarms } from "./live.js";

const box = find("#alarms");
const more = find(".more", box);
const onlyOpen = "open" in box.dataset;
const onlyPoint = box.dataset.address ?? "";
const onlyID = Number(box.dataset.id);
const PAGE = onlyPoint ? 10 : 100;

/** What the API gave. @type {{alarms: Alarm[], next?: string} | Failure | undefined} */
let past;
/** What the websocket told since its snapshot, which is never older than that. @type {Map<number, Alarm>} */
const news = new Map();
/** @type {WeakMap<Alarm, HTMLElement>} */
const rows = new WeakMap();
let length = PAGE;

/** @param {Alarm} alarm */
const selected = (alarm) => (!onlyPoint || alarm.point === onlyPoint) && (!onlyID || alarm.id === onlyID);

/** @param {Alarm} a @param {Alarm} b */
const mostUrgentFirst = (a, b) =>
  Number(!!a.hold) - Number(!!b.hold) || Number(a.acknowledged) - Number(b.acknowledged) || Number(b.severity === "alarm") - Number(a.severity === "alarm") || b.id - a.id;

/** @param {Alarm} alarm */
function rowOf(alarm) {
  const row = rows.get(alarm) ?? find("li", document.importNode(findAs("template", HTMLTemplateElement, box).content, true));
  if (rows.has(alarm)) return row;
  rows.set(alarm, row);
  const part = (/** @type {string} */ selector, /** @type {string} */ text) => Object.assign(find(selector, row), { textContent: text });
  Object.assign(row.dataset, { alarm: alarm.id, severity: alarm.severity, active: alarm.active, acknowledged: alarm.acknowledged });
  part(".severity", t("mark." + alarm.severity)).classList.add(alarm.severity);
  part(".sentence", sentence(alarm)).setAttribute("href", `/alarms/${alarm.id}`);
  part(".origin", [site ? "" : alarm.site_name, alarm.point || alarm.device].filter(Boolean).join(" · "))
    .setAttribute("href", alarm.point ? pointPath(alarm.point, alarm.site) : alarm.site ? sitePath(alarm.site) : "/");
  part(".cause", alarm.facts.detail ?? "");
  part(".standing", alarm.active ? t("alarm.active") : t("alarm.cleared", { Time: moment(alarm.cleared_at) }));
  if (alarm.hold) find(".standing", row).append(" ", make("span", "tag held", t("alarm.held")));
  part(".raised", t("alarm.raised", { Count: alarm.count, Time: moment(alarm.raised_at), Last: moment(alarm.last_raised_at) }));

  const button = find(".acknowledge", row);
  button.addEventListener("click", () => askToAcknowledge(alarm));
  if (alarm.acknowledged) {
    part(".by", alarm.acknowledged_by ? t("alarm.acknowledged", { Name: alarm.acknowledged_by }) : t("event.dismissed"));
    part(".comment", [moment(alarm.acknowledged_at), alarm.comment].filter(Boolean).join(" · "));
  }
  if (alarm.acknowledged || !("operator" in root.dataset)) {
    button.remove();
    if (!alarm.acknowledged) part(".by", t("tally.unacknowledged"));
  }
  return row;
}

function draw() {
  const stored = past instanceof Failure ? undefined : past;
  const alarms = onlyOpen
    ? [...openAlarms.values()].filter(selected).sort(mostUrgentFirst)
    : [...new Map([...(stored?.alarms ?? []).map((alarm) => /** @type {const} */ ([alarm.id, alarm])), ...news]).values()].sort((a, b) => b.id - a.id);
  arrange(find(".alarms", box), alarms.slice(0, length).map(rowOf));
  more.hidden = alarms.length <= length && !stored?.next;
  const none = onlyOpen ? t("tally.none") : past ? t("alarms.none") : "…";
  setText(find(".empty", box), past instanceof Failure ? past.message : alarms.length ? "" : none);
}

const loadPast = latest(async (overtaken) => {
  /** @type {{alarms: Alarm[], next?: string} | Alarm | Failure} */
  const answer = await (onlyID ? get(`/alarms/${onlyID}`) : get("/alarms", { site, point: onlyPoint, limit: String(length) }));
  if (overtaken()) return;
  past = "id" in answer ? { alarms: [answer] } : answer;
  draw();
});

onUpdate((update) => {
  if (!onlyOpen) {
    if (update.snapshot) news.clear();
    for (const alarm of update.alarms.filter(selected)) news.set(alarm.id, alarm);
    if (update.snapshot || update.health) loadPast();
  }
  if (update.snapshot || update.alarms.length) draw();
});

more.addEventListener("click", () => {
  length += PAGE;
  if (onlyOpen) draw();
  else loadPast();
});
