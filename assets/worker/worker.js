// The service worker. It keeps lzh's assets and copies of pages for when there is no signal, and shows
// pushed messages. It never touches the API, so it can neither pass old values off as new nor repeat a
// command.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const ASSETS = `lzh-assets-${release.version}`;
const PAGES = `lzh-pages-${release.version}`;
const OFFLINE = "/offline";
const MOST_PAGES = 500;
/** How long a page is waited for if there is a copy, in milliseconds. */
const PATIENCE = 5000;
/** The age up to which a copy is not fetched again unless it is visited, in milliseconds. */
const FRESH = 3600_000;
const NEVER_KEPT = /^\/(login(\/.*)?|offline|password|second-factor|users|tokens|audit|system|notification)$/;
/** The scripts of these pages read the query themselves, so one copy serves for all. */
const ANY_QUERY = ["/", "/search"];

const keyOf = (/** @type {URL} */ url) => url.pathname + (ANY_QUERY.includes(url.pathname) ? "" : url.search);
const copyOf = (/** @type {string} */ key) => caches.match(key, { cacheName: PAGES });
const offlinePage = async () => (await caches.match(OFFLINE, { cacheName: ASSETS, ignoreVary: true })) ?? Response.error();

/** Stores a page, marked as a copy. @param {string} key @param {Response} response */
async function keep(key, response) {
  const cache = await caches.open(PAGES);
  if ([403, 404].includes(response.status)) await cache.delete(key);
  if (!response.ok || response.redirected || !response.headers.get("Content-Type")?.startsWith("text/html")) return;
  const headers = new Headers(response.headers);
  for (const name of ["Content-Encoding", "Content-Length", "Vary"]) headers.delete(name);
  headers.set("Kept-At", String(Date.now()));
  await cache.put(key, new Response((await response.text()).replace("<html ", "<html data-kept "), { headers }));
  for (const oldest of (await cache.keys()).slice(0, -MOST_PAGES)) await cache.delete(oldest);
}

/** Fetches the pages that have no fresh copy, one by one. @param {string[]} paths */
async function takeAlong(paths) {
  for (const url of paths.map((path) => new URL(path, location.origin))) {
    const keptAt = Number((await copyOf(keyOf(url)))?.headers.get("Kept-At") ?? 0);
    if (NEVER_KEPT.test(url.pathname) || Date.now() - keptAt < FRESH) continue;
    const response = await fetch(url);
    if (response.redirected) return; // the login has ended
    await keep(keyOf(url), response);
  }
}

/** @param {FetchEvent} event @param {URL} url */
async function openPage(event, url) {
  const loading = fetch(event.request).catch(() => undefined);
  if (NEVER_KEPT.test(url.pathname) || event.request.method !== "GET") return (await loading) ?? offlinePage();
  event.waitUntil(loading.then((response) => response && keep(keyOf(url), response.clone())).catch(() => {}));
  const copy = await copyOf(keyOf(url));
  /** @type {Promise<undefined>} */
  const impatience = new Promise((resolve) => copy && setTimeout(resolve, PATIENCE));
  const response = await Promise.race([loading, impatience]);
  // These two are a proxy's, which cannot reach lzh.
  return response && ![502, 504].includes(response.status) ? response : (copy ?? response ?? offlinePage());
}

async function install() {
  await (await caches.open(ASSETS)).addAll([...release.assets, new Request(OFFLINE, { credentials: "omit" })]);
  // The last version's pages name its assets. If they cannot be fetched anew, it stays until they can.
  for (const name of await caches.keys()) {
    if (name.startsWith("lzh-pages-") && name !== PAGES) await takeAlong((await (await caches.open(name)).keys()).map(({ url }) => url));
  }
  await worker.skipWaiting();
}

/** This runs with each wish too, since a browser may stop a worker half-way through its activation. */
async function dropOldVersions() {
  for (const name of await caches.keys()) {
    if (worker.registration.installing || worker.registration.waiting) return; // the others may be newer
    if (/^lzh-(assets|pages)-/.test(name) && name !== ASSETS && name !== PAGES) await caches.delete(name);
  }
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(Promise.all([dropOldVersions(), worker.clients.claim()])));

/** Wishes take turns, so that no page is fetched twice. After a failure, a later page asks again. */
let taking = Promise.resolve();
worker.addEventListener("message", (event) => event.waitUntil((taking = taking.then(dropOldVersions).then(() => takeAlong(event.data)).catch(() => {}))));

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const url = new URL(request.url);
  if (url.pathname.startsWith("/assets/")) event.respondWith(caches.match(request, { ignoreVary: true }).then((asset) => asset ?? fetch(request)));
  else if (request.mode === "navigate" && !url.pathname.startsWith("/api/")) event.respondWith(openPage(event, url));
});

worker.addEventListener("push", (event) => {
  /** @type {{title: string, body: string, path: string, tag: string}} */
  const { title, body, path, tag } = event.data?.json();
  const icon = release.assets.find((url) => url.endsWith("/icons/192.png"));
  event.waitUntil(worker.registration.showNotification(title, { body, tag, icon, data: path, requireInteraction: true }));
});

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(worker.clients.openWindow(event.notification.data));
});
