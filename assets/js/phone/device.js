// Readies a device for the cellar while it has signal, and clears it at logout.

/** @import { Alarm, Point } from "../types.js" */
import { Failure, get, isCopy, now, site, sitePath } from "../api.js";
import { findAs, root } from "../dom.js";
import { t } from "../i18n.js";
import { onState } from "../live.js";
import { load, store } from "../stored.js";
import { forget, keep, keeps } from "./kept.js";
import { endPush } from "./push.js";
import { discard, unsent } from "./unsent.js";

/** How often a site's values are fetched whole, in milliseconds. */
const TAKE_EVERY = 600_000;
/** How long a logout waits for the push subscription to end, in milliseconds. */
const LOGOUT_PATIENCE = 3000;
const logoutForm = findAs("form[action='/logout']", HTMLFormElement);

/** @typedef {{name: string, pages: string[], sites: string[], heard: number}} Bundle */

/** Keeps a site's values and alarms, or with "" all alarms, and returns what else goes with them. @param {string} id */
async function fetchBundle(id) {
  const heard = now();
  /** @type {[Bundle | undefined, {alarms: Alarm[]} | Failure, {points: Point[]} | Failure]} */
  const [bundle, alarms, points] = await Promise.all([
    fetch(`/phone/bundle?${new URLSearchParams({ site: id })}`).then((response) => response.json()).catch(() => undefined),
    get("/alarms", { site: id, open: "true" }),
    id ? get(`${sitePath(id)}/points`) : { points: [] },
  ]);
  if (!bundle || alarms instanceof Failure || points instanceof Failure) return undefined;
  await keep(id, heard, { name: bundle.name, points: points.points, whole: true, alarms: alarms.alarms });
  if (!load("leaving")) store(`taken_${id}`, { ...bundle, heard });
  return bundle;
}

/** The worker is always told the pages, since it may have been cut off the last time. @param {string} id @param {ServiceWorker} worker */
async function takeAlong(id, worker) {
  /** @type {Bundle | undefined} */
  let bundle = load(`taken_${id}`);
  if (!bundle || Math.abs(now() - bundle.heard) > TAKE_EVERY) bundle = await fetchBundle(id);
  if (!bundle) return;
  worker.postMessage(bundle.pages);
  for (const other of bundle.sites) if (other !== site) await takeAlong(other, worker);
}

/** Installs the service worker, and has it fetch what a visit to this page's site needs. */
export async function prepare() {
  await navigator.serviceWorker.register("/worker.js");
  const { active } = await navigator.serviceWorker.ready;
  if (!active) return;
  active.postMessage([location.href]);
  if (site) await takeAlong(site, active);
  await takeAlong("", active);
}

/** Without signal the server cannot be told, so the next page that reaches it finishes the logout. */
async function logOut() {
  store("leaving", true);
  store("session", undefined);
  for (const { key } of unsent()) discard(key);
  await forget();
  await Promise.race([endPush(), new Promise((resolve) => setTimeout(resolve, LOGOUT_PATIENCE))]);
  logoutForm.submit();
}

logoutForm.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!unsent().length || confirm(t("unsent.at_logout", { Number: unsent().length }))) logOut();
});

async function start() {
  if (load("leaving")) return logOut();
  if (!isCopy && load("session") !== root.dataset.csrf) {
    await forget();
    store("session", root.dataset.csrf);
    if (load("push_user") !== root.dataset.user) endPush();
  }
  onState((state) => {
    if (state === "live" && keeps()) prepare().catch(() => {}); // the signal went; the next connection tries again
    if (state === "ended") forget();
  });
}

start();
