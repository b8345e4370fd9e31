// The last values and alarms, kept for when there is no signal. They belong to one login.

/** @import { Alarm, Point, Tally } from "../types.js" */
import { root } from "../dom.js";
import { load, store, storedKeys } from "../stored.js";

/**
 * What is known of a site, or under "" of all. Each part has the server's time at which it was last known to hold.
 * @typedef {{name?: string, points: Record<string, {point: Point, heard: number}>, alarms?: {open: Alarm[], heard: number}, tally?: Tally}} Kept
 */

const CACHE = "lzh-values";
const keyOf = (/** @type {string} */ site) => `/kept?${new URLSearchParams({ site })}`;

/** Browsers offer this over HTTPS and on localhost only. */
export const canKeep = "serviceWorker" in navigator && "caches" in window;

/** A phone keeps pages unless it is told not to, and a workstation only if it is told to. */
export const keeps = () => canKeep && (load("keep") ?? matchMedia("(pointer: coarse), (display-mode: standalone)").matches);

/** A tab may outlast its login, and must then leave the store alone. */
const isOurs = () => keeps() && load("session") === root.dataset.csrf;

/** @param {string} site @returns {Promise<Kept | undefined>} */
export const recall = async (site) => (isOurs() ? (await caches.match(keyOf(site), { cacheName: CACHE }))?.json() : undefined);

/** @returns {Promise<Kept[]>} */
export const recallAll = async () => (isOurs() ? Promise.all((await (await caches.open(CACHE)).matchAll()).map((kept) => kept.json())) : []);

/** Returns the newest that is known of a site's open alarms. @param {string} site */
export async function recallAlarms(site) {
  const [own, all] = [(await recall(site))?.alarms, (await recall(""))?.alarms];
  if (!all || (own && own.heard >= all.heard)) return own;
  return { heard: all.heard, open: all.open.filter((alarm) => alarm.site === site) };
}

/**
 * Adds to what is known of a site.
 * @param {string} site
 * @param {number} heard
 * @param {{name?: string, points?: Point[], whole?: boolean, alarms?: Alarm[], tally?: Tally}} news whole: the site has no other points
 */
export async function keep(site, heard, { name, points = [], whole, alarms, tally }) {
  if (!isOurs()) return;
  await navigator.locks.request(CACHE, async () => {
    const before = await recall(site);
    /** @type {Kept} */
    const kept = {
      name: name ?? before?.name, tally: tally ?? before?.tally, alarms: alarms ? { open: alarms, heard } : before?.alarms,
      points: { ...(whole ? {} : before?.points), ...Object.fromEntries(points.map((point) => [point.address, { point, heard }])) },
    };
    if (isOurs()) await (await caches.open(CACHE)).put(keyOf(site), Response.json(kept));
  }).catch(() => {}); // on a full disk the older values stay, with their own time
}

/** Removes all kept pages and values. */
export async function forget() {
  for (const key of storedKeys("taken_")) store(key, undefined);
  for (const name of canKeep ? await caches.keys() : []) if (!name.startsWith("lzh-assets-")) await caches.delete(name);
}
