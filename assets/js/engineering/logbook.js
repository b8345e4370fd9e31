// Writes into a site's logbook.

import { Failure, get, latest, sitePath } from "../api.js";
import { find, findAs, root } from "../dom.js";
import { t } from "../i18n.js";
import { submitNote } from "../phone/unsent.js";
import { change, typed, whenSubmitted } from "./form.js";
import { showTimes } from "./times.js";

/** @param {HTMLFormElement} form */
function setUp(form) {
  const about = `${t("note.title")} · ${root.dataset.siteName}`;
  whenSubmitted(form, () => change(form, () => submitNote(about, typed(form).text, { path: `${sitePath()}/logbook`, body: typed(form) }), (outcome) => {
    form.reset();
    if (outcome === "sent") location.assign(location.pathname);
  }));

  const point = findAs("[name=point]", HTMLInputElement, form);
  point.addEventListener("input", latest(async (overtaken) => {
    /** @type {{points: {address: string, text: string}[]} | Failure} */
    const answer = await get(`${sitePath()}/points`, { q: point.value, limit: "50" });
    if (!overtaken() && !(answer instanceof Failure)) find("#addresses").replaceChildren(...answer.points.map(({ address, text }) => new Option(text, address)));
  }));
}

const form = document.querySelector("#entry");
if (form instanceof HTMLFormElement) setUp(form);
showTimes();
