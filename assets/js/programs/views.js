// Which part of the editor is shown. The address bar holds it.

import { find, findAll, remember } from "../dom.js";

const choices = findAll("#views button");
const events = new EventTarget();

export const isShown = (/** @type {string} */ name) => !find(`#${name}`).hidden;

/** @param {string} name @param {() => void} listener */
export const onShow = (name, listener) => events.addEventListener(name, listener);

/** @param {string} wanted */
export function show(wanted) {
  const name = choices.some((choice) => choice.getAttribute("value") === wanted) ? wanted : "week";
  for (const choice of choices) choice.ariaPressed = String(choice.getAttribute("value") === name);
  for (const view of findAll("[data-view]")) view.toggleAttribute("hidden", view.id !== name);
  remember({ view: name });
  events.dispatchEvent(new Event(name));
}

for (const choice of choices) choice.addEventListener("click", () => show(choice.getAttribute("value") ?? ""));
