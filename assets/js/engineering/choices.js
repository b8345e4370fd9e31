// What a point list leaves open, and the user's answers.

import { find, findAs } from "../dom.js";

/** @typedef {{name: string, value: string, guessed: boolean}} Choice */

const card = find("#choices");
/** @type {Map<string, string>} */
const answers = new Map();

export const choiceQuery = () => [...answers].map(([name, value]) => ["choice", `${name}/${value}`]);
export const forgetChoices = () => answers.clear();

/** @param {Choice[]} choices @param {() => void} changed */
export function showChoices(choices, changed) {
  card.hidden = !choices.length;
  for (const field of card.querySelectorAll("label")) {
    const select = findAs("select", HTMLSelectElement, field);
    const choice = choices.find(({ name }) => name === select.name);
    field.hidden = !choice;
    if (!choice) answers.delete(select.name);
    select.value = choice?.value ?? "";
    select.onchange = () => {
      answers.set(select.name, select.value);
      changed();
    };
  }
}
