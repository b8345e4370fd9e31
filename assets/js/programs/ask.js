// Asks before something is done that cannot be taken back.

import { make } from "../dom.js";
import { t } from "../i18n.js";

/**
 * @param {string} question
 * @param {string} action the word on the button that agrees
 * @param {(Node | string)[]} details
 * @returns {Promise<boolean>}
 */
export function ask(question, action, ...details) {
  const cancel = Object.assign(make("button", "cancel", t("dialog.cancel")), { autofocus: true });
  const agree = Object.assign(make("button", "primary", action), { value: "yes" });
  const form = make("form", "stack", make("h2", "", question), ...details.map((detail) => make("div", "", detail)), make("div", "actions", cancel, agree));
  form.method = "dialog";
  const dialog = document.body.appendChild(Object.assign(make("dialog", "card ask", form), { ariaLabel: question }));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/** @param {string} className @param {string} text @param {() => unknown} act */
export function button(className, text, act) {
  const element = Object.assign(make("button", className, text), { type: "button" });
  element.addEventListener("click", act);
  return element;
}
