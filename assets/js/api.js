// The REST API, called with the page's session.

/** @import { Command, Mistake } from "./types.js" */
import { root } from "./dom.js";
import { t } from "./i18n.js";
import { load, store } from "./stored.js";

const PATIENCE = 60_000;

/** The site that the page belongs to, or "". */
export const site = root.dataset.site ?? "";

/** These give a page's address, and the same thing's path in the API. */
export const sitePath = (id = site) => `/sites/${encodeURIComponent(id)}`;
export const pointPath = (/** @type {string} */ address, id = site) => `${sitePath(id)}/points/${encodeURIComponent(address)}`;

/** @param {string} path @param {Record<string, string> | string[][]} [query] */
export const apiURL = (path, query = {}) => `/api/v1${path}?${new URLSearchParams(query)}`;

/** Whether the page is the service worker's copy, and has not just come from the server. */
export const isCopy = "kept" in root.dataset;

const arrivedAt = performance.timeOrigin + (/** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"))[0]?.responseStart ?? 0);
/** A copy's time is that of its making, so it goes by what the last fresh page has found. @type {number} */
const clockAhead = isCopy ? (load("clock") ?? 0) : Number(root.dataset.now) - arrivedAt;
store("clock", clockAhead);

/** Returns the server's time in milliseconds. A workstation's own clock may be far off. */
export const now = () => Math.round(Date.now() + clockAhead);

/** A request that failed. Its message is for the user. */
export class Failure extends Error {
  /**
   * @param {number} status 0 if no answer came
   * @param {{command?: Command, detail?: string, errors?: Mistake[]}} [problem]
   */
  constructor(status, problem = {}) {
    super(explain(status));
    this.status = status;
    this.command = problem.command;
    /** The server's own words, in English. */
    this.detail = problem.detail;
    this.mistakes = problem.errors ?? [];
  }
}

/** @param {number} status */
function explain(status) {
  if (status === 0) return t("error.network");
  if (status === 401) return t("banner.ended");
  if (status === 403) return t("error.forbidden");
  if (status === 404) return t("error.not_found");
  if (status === 503) return t("error.unavailable");
  return status < 500 ? t("error.invalid") : t("error.internal");
}

/**
 * @template T
 * @param {string} url
 * @param {RequestInit} init
 * @param {Parameters<JSON["parse"]>[1]} [revive]
 * @returns {Promise<T | Failure>}
 */
async function request(url, init, revive) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE), ...init });
    const body = response.status === 204 ? {} : JSON.parse(await response.text(), revive);
    return response.ok ? body : new Failure(response.status, body);
  } catch {
    return new Failure(0);
  }
}

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string>} [query]
 * @param {Parameters<JSON["parse"]>[1]} [revive] changes the answer's values as they are read
 * @returns {Promise<T | Failure>}
 */
export const get = (path, query, revive) => request(apiURL(path, query), {}, revive);

/**
 * @template T
 * @param {"POST" | "PUT" | "PATCH" | "DELETE"} method
 * @param {string} path
 * @param {object} [body]
 * @param {Record<string, string>} [query]
 * @returns {Promise<T | Failure>}
 */
export const send = (method, path, body, query) =>
  request(apiURL(path, query), { method, body: JSON.stringify(body), headers: { "Content-Type": "application/json", "X-CSRF-Token": root.dataset.csrf ?? "" } });

/**
 * @template T
 * @param {string} path
 * @param {object} body
 * @returns {Promise<T | Failure>}
 */
export const post = (path, body) => send("POST", path, body);

/**
 * Posts a request whose answer takes as long as it takes.
 * @template T
 * @param {string} path
 * @param {object | undefined} body
 * @param {AbortSignal} signal gives it up
 * @returns {Promise<T | Failure>}
 */
export const postAndWait = (path, body, signal) =>
  request(apiURL(path), { method: "POST", body: JSON.stringify(body), signal, headers: { "Content-Type": "application/json", "X-CSRF-Token": root.dataset.csrf ?? "" } });

/**
 * Saves a document as it was typed, so that the lines of its mistakes are right.
 * @param {string} path
 * @param {string} text YAML or JSON
 * @returns {Promise<object | Failure>}
 */
export const putText = (path, text) =>
  request(apiURL(path), { method: "PUT", body: text, headers: { "Content-Type": "application/yaml", "X-CSRF-Token": root.dataset.csrf ?? "" } });

/**
 * Uploads a file as it is.
 * @template T
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {Blob} file
 * @returns {Promise<T | Failure>}
 */
export const putFile = (path, query, file) => request(apiURL(path, query), { method: "PUT", body: file, headers: { "X-CSRF-Token": root.dataset.csrf ?? "" } });

/**
 * Uploads a file of any size, and tells which share of it has left. Only XMLHttpRequest knows that.
 * @template T
 * @param {string} url
 * @param {Blob | FormData} file
 * @param {(share: number) => void} progress
 * @returns {Promise<T | Failure>}
 */
export const postFile = (url, file, progress) => new Promise((resolve) => {
  const call = Object.assign(new XMLHttpRequest(), { responseType: "json" });
  call.upload.addEventListener("progress", ({ loaded, total }) => progress(loaded / total));
  call.addEventListener("loadend", () => resolve([200, 201].includes(call.status) && call.response ? call.response : new Failure(call.status, call.response ?? {})));
  call.open("POST", url);
  call.setRequestHeader("X-CSRF-Token", root.dataset.csrf ?? "");
  call.send(file);
});

/**
 * Returns a function that starts a load. The load learns from its argument whether a later one has
 * started meanwhile, and must then drop what it got.
 * @param {(overtaken: () => boolean) => Promise<void>} load
 */
export function latest(load) {
  let started = 0;
  return () => {
    const turn = ++started;
    return load(() => turn !== started);
  };
}
