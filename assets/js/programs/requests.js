// Requests about programs and the calendar.

import { Failure, get, sitePath } from "../api.js";
import { verbatim } from "../dom.js";
import { t } from "../i18n.js";

export const programPath = (/** @type {string} */ id) => `${sitePath()}/programs/${encodeURIComponent(id)}`;

/**
 * The API writes a value that looks like a number as one. It is kept as the text it was, since a
 * state named 1.0 must not be saved back as the state of index 1.
 * @param {string} key @param {unknown} value @param {{source?: string}} [context]
 */
function asWritten(key, value, context) {
  const counts = ["id", "revision", "line", "bits", "status", "column"].includes(key);
  const isFlag = ["running", "log", "cyclic", "builtin", "workday", "holiday", "vacation"].includes(key);
  return (typeof value === "number" && !counts) || (typeof value === "boolean" && !isFlag) ? (context?.source ?? String(value)) : value;
}

/**
 * Gets what may be sent back, with its values as texts.
 * @template T
 * @param {string} path
 * @param {Record<string, string>} [query]
 * @returns {Promise<T | Failure>}
 */
export const getExact = (path, query) => get(path, query, asWritten);

/** Shows why a request failed, with each mistake, or with anything else clears that. @param {HTMLElement} element @param {unknown} answer */
export function showMistakes(element, answer) {
  if (!(answer instanceof Failure)) return element.replaceChildren();
  const lines = answer.mistakes.slice(0, 10).map(({ location, message, fix }) => `${location ? `${location}: ` : ""}${message}${fix ? `; ${fix}` : ""}`);
  element.replaceChildren(answer.status === 422 ? t("save.refused") : answer.message, ...(lines.length ? lines : [answer.detail]).map(verbatim));
}

/** Loads now, and again after each pause while the page is seen. @param {() => Promise<void>} load @param {number} pause in milliseconds */
export async function poll(load, pause) {
  await load();
  const again = () => setTimeout(() => (document.hidden ? again() : poll(load, pause)), pause);
  again();
}
