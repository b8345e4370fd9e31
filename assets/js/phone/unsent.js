// Notes and meter readings that wait for a connection. Each is stored before it is first sent, and the
// server knows it again if it comes twice: a note by its key, a reading by its point and time.
// Commands never come here.

/** @import { ReadingCheck } from "../energy/types.js" */
import { Failure, now, pointPath, post, site, sitePath } from "../api.js";
import { root } from "../dom.js";
import { isLive, onState, onUpdate } from "../live.js";
import { load, store, storedKeys } from "../stored.js";

/**
 * @typedef {{path: string, body: Record<string, string>}} Note
 * @typedef {{site: string, point: string, value: number, time: string, checked?: boolean}} Reading
 * @typedef {{key: string, user: string, written: number, about: string, text: string, note?: Note, reading?: Reading,
 *   refusal?: {message: string, detail?: string}, doubts?: ReadingCheck}} Entry
 * @typedef {"sent" | "waiting" | Failure | ReadingCheck} Outcome
 */

const PREFIX = "unsent_";
/** How long a form waits for the answer before it leaves its entry to the list, in milliseconds. */
const FORM_PATIENCE = 8000;
/** The least time between two rounds, in milliseconds. */
const RETRY = 3000;

const changes = new EventTarget();
/** The keys of the entries that this page is sending. @type {Set<string>} */
const underWay = new Set();
let flushedAt = 0;

/** @param {() => void} listener */
export function onUnsent(listener) {
  changes.addEventListener("change", listener);
  addEventListener("storage", listener);
  listener();
}

/** Returns the user's entries, oldest first. */
export const unsent = () =>
  storedKeys(PREFIX).flatMap((key) => /** @type {Entry | undefined} */ (load(key)) ?? []).filter((entry) => entry.user === root.dataset.user).sort((a, b) => a.written - b.written);

/** @param {string} key @param {Entry | undefined} entry */
function put(key, entry) {
  const stored = store(PREFIX + key, entry);
  changes.dispatchEvent(new Event("change"));
  return stored;
}

export const discard = (/** @type {string} */ key) => put(key, undefined);
const update = (/** @type {Entry} */ entry) => load(PREFIX + entry.key) && put(entry.key, entry);

/** A page of an earlier login has a stale CSRF token, which is not the entry's fault. @param {Failure} failure */
const mayPass = ({ status, detail }) => [0, 401, 408, 429].includes(status) || status >= 500 || (status === 403 && Boolean(detail?.includes("CSRF")));

/** @param {Entry} entry @returns {Promise<"sent" | Failure | ReadingCheck>} */
async function transmit(entry) {
  const { note, reading } = entry;
  if (reading && !reading.checked) {
    /** @type {ReadingCheck | Failure} */
    const check = await post(`${pointPath(reading.point, reading.site)}/reading-check`, { value: reading.value, time: reading.time });
    if (check instanceof Failure || check.doubts.length) return check;
    Object.assign(reading, { time: check.time, checked: true }); // a second check would find the reading itself
    update(entry);
  }
  const answer = await (reading
    ? post(`${sitePath(reading.site)}/readings`, [{ point: reading.point, value: reading.value, time: reading.time }])
    : post(note?.path ?? "", { ...note?.body, key: entry.key, time: note?.body.time || new Date(entry.written).toISOString() }));
  return answer instanceof Failure ? answer : "sent";
}

/** Sends an entry, and notes what came of it. @param {Entry} entry */
async function attempt(entry) {
  underWay.add(entry.key);
  const outcome = await transmit(entry);
  underWay.delete(entry.key);
  if (outcome === "sent") discard(entry.key);
  else if (!(outcome instanceof Failure)) update({ ...entry, doubts: outcome });
  else if (!mayPass(outcome)) update({ ...entry, refusal: { message: outcome.message, detail: outcome.detail } });
  return outcome;
}

/** Tries each waiting entry once. One that the server fails on does not hold up the others. */
async function flush() {
  if (underWay.size) return;
  flushedAt = Date.now();
  for (const { key } of unsent()) {
    /** Another tab, or the user, may have dealt with it meanwhile. @type {Entry | undefined} */
    const entry = load(PREFIX + key);
    if (isLive() && entry && !entry.refusal && !entry.doubts && !underWay.has(key)) await attempt(entry);
  }
}

/** Has a refused entry tried again, or a doubtful reading saved as it is. @param {Entry} entry */
export function insist({ refusal: _, doubts, ...entry }) {
  if (doubts && entry.reading) Object.assign(entry.reading, { time: doubts.time, checked: true });
  update(entry);
  if (isLive()) flush();
}

/**
 * Sends a form's entry, or leaves it waiting. One that is refused or doubted at once is the form's to show.
 * @param {Pick<Entry, "about" | "text" | "note" | "reading">} content
 * @returns {Promise<Outcome>}
 */
async function submit(content) {
  /** @type {Entry} */
  const entry = { ...content, key: crypto.getRandomValues(new Uint32Array(4)).join("-"), user: root.dataset.user ?? "", written: now() };
  if (!store(PREFIX + entry.key, entry)) return transmit(entry);
  /** @type {Outcome} */
  let outcome = "waiting";
  if (["live", "connecting"].includes(root.dataset.connection ?? "")) {
    outcome = await Promise.race([attempt(entry), new Promise((resolve) => setTimeout(resolve, FORM_PATIENCE, "waiting"))]);
  }
  if (outcome instanceof Failure && mayPass(outcome)) outcome = "waiting";
  if (outcome === "waiting") changes.dispatchEvent(new Event("change"));
  else discard(entry.key);
  return outcome;
}

/** @param {string} about @param {string} text @param {Note} note its route must take a key and a time */
export const submitNote = (about, text, note) => submit({ about, text, note });

/** @param {string} about @param {string} text @param {Omit<Reading, "site">} reading */
export const submitReading = (about, text, reading) => submit({ about, text, reading: { ...reading, site } });

onState(() => isLive() && flush());
onUpdate(() => isLive() && Date.now() - flushedAt > RETRY && flush());
