// The search for sites, points and alarms. Without signal it looks through what the device has kept.

/** @import { Alarm, Point, Tally } from "./types.js" */
import { age } from "./ages.js";
import { sentence, severityMark } from "./alarm-text.js";
import { Failure, get, latest, pointPath, sitePath } from "./api.js";
import { find, findAs, make, remember, root, setText } from "./dom.js";
import { t } from "./i18n.js";
import { recallAlarms, recallAll } from "./phone/kept.js";
import { keepFresh } from "./refresh.js";
import { showTally } from "./tally.js";
import { showValue } from "./values.js";
import { matcher } from "./words.js";

/** @template T @typedef {{items: T[], more: boolean}} Hits */
/** @typedef {{id: string, name: string, alarms?: Tally}} Site */
/** @typedef {Point & {site_name: string, heard?: number}} FoundPoint */
/** @typedef {{sites: Hits<Site>, points: Hits<FoundPoint>, alarms: Hits<Alarm>}} Found */

const TYPING_PAUSE = 150;
const MOST = 25;
const field = findAs("#find-words", HTMLInputElement);
const asked = new URLSearchParams(location.search);
let timer = 0;
/** What is on the screen. Drawing it again would take a link from under a finger. */
let shown = "";

/** @param {string} href @param {string} title @param {(string | undefined)[]} details @param {HTMLElement} standing */
const row = (href, title, details, standing) =>
  make("li", "", Object.assign(make("a", "name", title, make("small", "", details.filter(Boolean).join(" · "))), { href }), standing);

/** @param {Site} site */
function siteRow({ id, name, alarms }) {
  const tally = make("span", "tally live");
  if (alarms) showTally(tally, alarms);
  return row(sitePath(id), name, [id], tally);
}

/** @param {FoundPoint} point */
function pointRow(point) {
  const value = make("span", "value live", make("span", "tags"), make("span", "reading"));
  showValue(value, point);
  if (point.heard) value.dataset.keptAge = age(point.heard);
  return row(pointPath(point.address, point.site), point.text || point.address, [point.site_name, point.address], value);
}

/** @param {Alarm} alarm */
const alarmRow = (alarm) => row(`/alarms/${alarm.id}`, sentence(alarm), [alarm.site_name, `#${alarm.id}`], make("span", "live", severityMark(alarm.severity)));

/** @template T @param {string} selector @param {Hits<T>} hits @param {(item: T) => HTMLElement} rowOf */
function showHits(selector, { items, more }, rowOf) {
  const section = find(selector);
  const focused = document.activeElement?.getAttribute("href");
  section.hidden = !items.length;
  find("ul", section).replaceChildren(...items.map(rowOf));
  find(".more", section).hidden = !more;
  [...section.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus({ preventScroll: true });
}

/** @param {string} query @returns {Promise<Found>} */
async function searchKept(query) {
  const matches = matcher(query);
  const kept = await recallAll();
  const first = /** @template T @param {T[]} all */ (all) => ({ items: all.slice(0, MOST), more: all.length > MOST });
  const points = kept.flatMap(({ name = "", points }) => Object.values(points).map(({ point, heard }) => ({ ...point, site_name: name, heard })));
  const sites = new Map(points.map(({ site, site_name }) => [site, { id: site, name: site_name }]));
  return {
    sites: first([...sites.values()].filter(({ id, name }) => matches(`${id} ${name}`))),
    points: first(points.filter((point) => matches(`${point.site_name} ${point.address} ${point.text}`))),
    alarms: first(((await recallAlarms(""))?.open ?? []).filter((alarm) => matches(`#${alarm.id} ${alarm.site_name} ${alarm.point} ${sentence(alarm)}`))),
  };
}

/** @param {() => boolean} overtaken */
async function load(overtaken) {
  const query = field.value.trim();
  const none = { items: [], more: false };
  /** @type {Found | Failure} */
  let answer = { sites: none, points: none, alarms: none };
  if (query) answer = root.dataset.connection === "lost" ? new Failure(0) : await get("/search", { q: query, near: asked.get("near") ?? "" });
  const found = answer instanceof Failure ? await searchKept(query) : answer;
  if (overtaken() || field.value.trim() !== query) return;
  const any = Object.values(found).some(({ items }) => items.length);
  const failure = answer instanceof Failure && (answer.status ? answer.message : t("find.offline"));
  setText(find("#find-state"), failure || (any ? "" : query ? t("find.none") : t("find.hint")));
  if (shown === JSON.stringify(found)) return;
  shown = JSON.stringify(found);
  showHits("#found-sites", found.sites, siteRow);
  showHits("#found-points", found.points, pointRow);
  showHits("#found-alarms", found.alarms, alarmRow);
}

const searchNow = latest(load);
field.value ||= asked.get("find") ?? "";
field.addEventListener("input", () => {
  remember({ find: field.value });
  clearTimeout(timer);
  timer = setTimeout(searchNow, TYPING_PAUSE);
});
field.form?.addEventListener("submit", (event) => {
  event.preventDefault();
  field.blur(); // puts a phone's keyboard away
});
keepFresh(load);
searchNow();
