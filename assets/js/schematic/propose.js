// Shows the proposed schematics live, and stores those that the engineer confirms.

/** @import { Draft } from "./types.js" */
import { Failure, send, sitePath } from "../api.js";
import { find, findAll, findAs, setText } from "../dom.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { showLive } from "./motion.js";

const form = findAs("#proposals", HTMLFormElement);
const confirm = findAs("#propose-confirm", HTMLButtonElement);
const problem = find(".problem", form);
const cards = findAll(".proposal");

/** @param {HTMLElement | SVGElement} card @returns {{id: string}} */
const schematicOf = (card) => JSON.parse(card.dataset.schematic ?? "");
const pathOf = (/** @type {HTMLElement | SVGElement} */ card) => `${sitePath()}/schematics/${schematicOf(card).id}`;

/**
 * Going by way of a draft lets the server refuse an id that somebody has taken since the page was loaded.
 * @param {HTMLElement | SVGElement} card @param {boolean} publish
 */
async function save(card, publish) {
  const schematic = { ...schematicOf(card), name: findAs("[name=name]", HTMLInputElement, card).value.trim() };
  /** @type {Draft | Failure} */
  let answer = await send("PUT", `${pathOf(card)}/draft`, schematic, { revision: card.dataset.revision ?? "0" });
  if (!(answer instanceof Failure)) card.dataset.revision = String(answer.revision);
  if (!(answer instanceof Failure) && publish) answer = await send("POST", `${pathOf(card)}/publish`, undefined, { revision: String(answer.revision) });
  showFailure(problem, answer);
  if (answer instanceof Failure) problem.scrollIntoView({ block: "center" });
  else card.dataset.revision = String(answer.revision);
  return !(answer instanceof Failure);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const ticked = cards.filter((card) => card.querySelector(":checked"));
  if (!ticked.length) return setText(problem, t("propose.tick_one"));
  confirm.disabled = true;
  let saved = true;
  for (const card of ticked) saved &&= await save(card, true);
  confirm.disabled = false;
  if (saved) location.assign(`${sitePath()}?schematic=${schematicOf(ticked[0]).id}`);
});

// Enter in a name must not publish.
form.addEventListener("keydown", (event) => event.key === "Enter" && event.target instanceof HTMLInputElement && event.preventDefault());
for (const card of cards) find(".edit", card).addEventListener("click", async () => (await save(card, false)) && location.assign(`${pathOf(card)}/edit`));
showLive(form);
