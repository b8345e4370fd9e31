// The editor of the configuration. What was typed stays until it is saved.

/** @import { Mistake } from "./types.js" */
import { Failure, putText } from "./api.js";
import { find, findAs, make, remember, setText, verbatim } from "./dom.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";

const form = find("#editor");
const text = findAs("#configuration", HTMLTextAreaElement);
const save = findAs("button.primary", HTMLButtonElement, form);
const problem = find(".problem", form);
let stored = text.defaultValue;

/** @param {number} line from 1 */
function select(line) {
  const lines = text.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  text.focus();
  text.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  text.scrollTop = (line - 1) * parseFloat(getComputedStyle(text).lineHeight) - text.clientHeight / 2;
}

/** @param {Mistake} mistake */
function mistakeRow({ line, location, message, fix }) {
  const row = make("li", "", Object.assign(make("span", "", location ? `${location}: ${message}` : message, verbatim(fix)), { lang: "en" }));
  if (line) row.prepend(Object.assign(make("button", "", t("notification.line", { Line: line })), { type: "button", onclick: () => select(line) }));
  return row;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  setText(find(".saved", form), "");
  save.disabled = text.readOnly = true;
  const answer = await putText("/notification", text.value);
  if (!(answer instanceof Failure)) {
    stored = text.value;
    remember({ saved: "1" });
    return location.reload();
  }
  save.disabled = text.readOnly = false;
  find(".mistakes", form).replaceChildren(...answer.mistakes.map(mistakeRow));
  if (answer.mistakes.length) problem.replaceChildren(t("notification.refused"));
  else showFailure(problem, answer);
});

addEventListener("beforeunload", (event) => {
  if (text.value !== stored) event.preventDefault();
});

if (new URLSearchParams(location.search).has("saved")) {
  setText(find(".saved", form), t("notification.saved"));
  remember({ saved: "" });
}
