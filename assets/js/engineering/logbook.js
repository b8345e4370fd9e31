// Writes into a site's logbook.

import { Failure, get, latest, post, sitePath } from "../api.js";
import { find, findAs } from "../dom.js";
import { change, typed, whenSubmitted } from "./form.js";
import { showTimes } from "./times.js";

const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @param {HTMLFormElement} form */
function setUp(form) {
  // A second try after a lost answer has the same key, and so is stored once.
  let key = newKey();
  form.addEventListener("input", () => (key = newKey()));
  whenSubmitted(form, () => change(form, () => post(`${sitePath()}/logbook`, { ...typed(form), key }), () => {
    form.reset();
    location.assign(location.pathname);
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
