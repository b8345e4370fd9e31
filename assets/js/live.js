// The page's one websocket. It follows the points that the page names, and the alarms that it lists.
// A page that cannot connect shows what the device has kept, and stays not live.

/** @import { Alarm, Point, Update } from "./types.js" */
import { Failure, apiURL, get, isCopy, now, site } from "./api.js";
import { findAll, root } from "./dom.js";
import { keep, recall, recallAlarms } from "./phone/kept.js";

/** @typedef {"connecting" | "live" | "lost" | "ended"} State */

/** The server sends at least every five seconds, so this is two missed heartbeats. */
const LONGEST_SILENCE = 11_000;
const FIRST_RETRY = 250;
const SLOWEST_RETRY = 5000;
/** Proxies refuse longer addresses. Past this, the page follows all of its site's points. */
const LONGEST_URL = 6000;
const LOGIN_ENDED = 4401;
const KEEP_EVERY = 10_000;

/** The followed points by address. @type {Map<string, Point>} */
export const points = new Map();
/** The open alarms by id, as far as the page lists them. @type {Map<number, Alarm>} */
export const openAlarms = new Map();

/** @type {((update: Update) => void)[]} */
const updateListeners = [];
/** @type {((state: State) => void)[]} */
const stateListeners = [];
/** @type {Set<string>} */
const watched = new Set();
/** @type {WebSocket | undefined} */
let socket;
/** @type {State} */
let state = "connecting";
/** What a listener that comes late must be told besides the points and alarms. @type {Pick<Update, "tally" | "health" | "node" | "recalled"> | undefined} */
let standing;
let heardAt = Date.now();
let retryDelay = FIRST_RETRY;
let retryTimer = 0;
let keptAt = 0;

export const isLive = () => state === "live" && Date.now() - heardAt <= LONGEST_SILENCE;

/** @template T @param {T[]} listeners @param {T} listener @param {AbortSignal} [signal] */
function listen(listeners, listener, signal) {
  listeners.push(listener);
  signal?.addEventListener("abort", () => listeners.splice(listeners.indexOf(listener), 1));
}

/**
 * Calls the listener with a snapshot first, and then with each update and heartbeat.
 * @param {(update: Update) => void} listener @param {AbortSignal} [signal] ends that
 */
export function onUpdate(listener, signal) {
  listen(updateListeners, listener, signal);
  if (standing) listener({ snapshot: true, points: [...points.values()], alarms: [...openAlarms.values()], ...standing });
}

/** Calls the listener with the connection's state, now and at each change. @param {(state: State) => void} listener @param {AbortSignal} [signal] */
export function onState(listener, signal) {
  listen(stateListeners, listener, signal);
  listener(state);
}

/** Follows points that have no element with data-point. @param {string[]} addresses */
export function watch(addresses) {
  for (const address of addresses) watched.add(address);
  follow();
}

/** Connects anew, for the elements with data-point that the page has now. */
export function follow() {
  if (state === "ended") return;
  hangUp();
  standing = undefined;
  heardAt = Date.now();
  retryTimer = setTimeout(connect); // lets the page's other modules name their points first
}

/** Open alarms may be thousands, so a page without a list asks for none, and one with a point's list for those. */
function alarmScope() {
  const [list] = findAll("#alarms");
  if (!list) return "none";
  return list.dataset.address ? "points" : "all";
}

const followed = () => new Set([...watched, ...findAll("[data-point]").map((element) => element.dataset.point ?? "")]);

function connect() {
  if (isCopy && state === "connecting") setState("lost");
  if (state === "lost") showKept();
  const alarms = alarmScope();
  const addresses = followed();
  // Without any address, the server would send all points; no point has the empty one.
  const narrow = apiURL("/live", [["site", site], ["alarms", alarms], ...[...addresses, ""].map((address) => ["address", address])]);
  heardAt = Date.now();
  socket = new WebSocket(location.origin.replace("http", "ws") + (narrow.length <= LONGEST_URL ? narrow : apiURL("/live", { site, alarms })));
  socket.onmessage = (event) => receive(JSON.parse(event.data));
  socket.onclose = (event) => (event.code === LOGIN_ENDED ? end() : lose());
}

function hangUp() {
  clearTimeout(retryTimer);
  if (!socket) return;
  socket.onmessage = socket.onclose = null;
  socket.close();
  socket = undefined;
}

/** @param {Update} update */
function receive(update) {
  heardAt = Date.now();
  retryDelay = FIRST_RETRY;
  try {
    apply(update);
  } catch (error) {
    lose(); // a page that could not show the update must not look live
    throw error;
  }
  setState("live");
  if (update.snapshot || heardAt - keptAt > KEEP_EVERY) keepCurrent();
}

/** @param {Update} update */
function apply(update) {
  if (update.snapshot) {
    points.clear();
    openAlarms.clear();
  }
  for (const point of update.points) points.set(point.address, point);
  for (const alarm of update.alarms) {
    if (alarm.active || !alarm.acknowledged) openAlarms.set(alarm.id, alarm);
    else openAlarms.delete(alarm.id);
  }
  standing = { tally: update.tally ?? standing?.tally, health: update.health ?? standing?.health, node: update.snapshot ? update.node : update.node ?? standing?.node, recalled: update.recalled };
  for (const listener of updateListeners) listener(update);
}

function keepCurrent() {
  if (state !== "live" || !standing || standing.recalled) return;
  keptAt = heardAt;
  const alarms = alarmScope() === "all" ? [...openAlarms.values()] : undefined;
  keep(site, now() - (Date.now() - heardAt), { points: [...points.values()], alarms, tally: standing.tally });
}

async function showKept() {
  if (standing) return;
  const [kept, alarms] = await Promise.all([recall(site), alarmScope() === "none" ? undefined : recallAlarms(site)]).catch(() => []);
  // Without the alarms, their list would say that there are none.
  if (standing || state !== "lost" || (!alarms && alarmScope() !== "none")) return;
  const addresses = followed();
  const known = Object.values(kept?.points ?? {}).filter(({ point }) => addresses.has(point.address));
  const oldest = known.reduce((time, { heard }) => Math.min(time, heard), alarms?.heard ?? Infinity);
  if (oldest === Infinity) return;
  apply({
    snapshot: true, points: known.map(({ point }) => point), tally: kept?.tally,
    alarms: (alarms?.open ?? []).filter((alarm) => alarmScope() === "all" || addresses.has(alarm.point)),
    recalled: { oldest, points: new Map(known.map(({ point, heard }) => [point.address, heard])) },
  });
}

function lose() {
  keepCurrent();
  hangUp();
  setState("lost");
  retryTimer = setTimeout(connect, retryDelay * (0.75 + Math.random() / 2));
  retryDelay = Math.min(2 * retryDelay, SLOWEST_RETRY);
  // A browser does not tell why a websocket was refused, so ask the API.
  get("/alarms", { site, open: "true", limit: "1" }).then((answer) => {
    if (answer instanceof Failure && [401, 403].includes(answer.status)) end();
  });
}

function end() {
  hangUp();
  setState("ended");
}

/** @param {State} next */
function setState(next) {
  if (next === state) return;
  root.dataset.connection = state = next;
  for (const listener of stateListeners) listener(state);
}

// This goes by the wall clock, since timers stand still while a phone sleeps.
function checkSilence() {
  if (socket && Date.now() - heardAt > LONGEST_SILENCE) lose();
}

setInterval(checkSilence, 500);
document.addEventListener("visibilitychange", checkSilence);
document.addEventListener("visibilitychange", keepCurrent);
addEventListener("offline", () => state === "live" && lose());
addEventListener("online", () => state === "lost" && follow());
addEventListener("pageshow", (event) => event.persisted && state !== "ended" && lose());
follow();
