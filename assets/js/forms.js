// Forms that call the API.

import { Failure } from "./api.js";
import { find, findAs, verbatim } from "./dom.js";

/** Shows why a request failed, or with anything else clears that. @param {HTMLElement} element @param {unknown} answer */
export function showFailure(element, answer) {
  element.replaceChildren(...(answer instanceof Failure ? [answer.message, verbatim(answer.detail)] : []));
}

/** Calls the listener when a file is chosen, and at once for one chosen before the script arrived. @param {HTMLInputElement} picker @param {() => void} listener */
export function onFile(picker, listener) {
  picker.addEventListener("change", listener);
  if (picker.files?.length) listener();
}

/**
 * Has a form make a request. What was typed stays if it fails.
 * @param {string} selector
 * @param {(fields: Record<string, string>) => Promise<unknown>} request
 * @param {() => void} [done] by default, the form is emptied
 */
export function onSubmit(selector, request, done) {
  const form = findAs(selector, HTMLFormElement);
  const button = findAs("button", HTMLButtonElement, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    const answer = await request(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()])));
    button.disabled = false;
    showFailure(find(".problem", form), answer);
    if (answer instanceof Failure) return;
    if (done) done();
    else form.reset();
  });
}
