// A question to a site's devices that may take minutes: it shows for how long it has run, and can be stopped.

/** @import { Failure } from "../api.js" */
import { postAndWait } from "../api.js";
import { make, setText } from "../dom.js";
import { t } from "../i18n.js";

/**
 * @template T
 * @param {HTMLButtonElement} button that has started it
 * @param {HTMLElement} status
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<T | Failure | undefined>} nothing if the user has stopped it
 */
export async function search(button, status, path, body) {
  const stopper = new AbortController();
  const began = performance.now();
  const clock = Object.assign(make("span", "muted"), { ariaHidden: "true" });
  const stop = Object.assign(make("button", "", t("discovery.stop")), { type: "button" });
  const ticker = setInterval(() => setText(clock, `${Math.round((performance.now() - began) / 1000)} s`), 1000);
  stop.addEventListener("click", () => stopper.abort());
  status.replaceChildren(make("p", "muted", t("discovery.running")), make("div", "toolbar", stop, clock));
  button.disabled = true;
  stop.focus();

  /** @type {T | Failure} */
  const answer = await postAndWait(path, body, stopper.signal);
  clearInterval(ticker);
  button.disabled = false;
  if (document.activeElement === stop) button.focus();
  status.replaceChildren();
  return stopper.signal.aborted ? undefined : answer;
}
