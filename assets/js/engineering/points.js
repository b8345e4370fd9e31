// Picks rows of the table of points, and edits or removes them together.

import { Failure, get, send, sitePath } from "../api.js";
import { find, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, decimal, showMistakes, typed, whenSubmitted } from "./form.js";

const form = findAs("#bulk", HTMLFormElement);
const results = find("#results");
const pickAll = find("#pick-all");
const boxes = () => [...results.querySelectorAll("tbody input")].filter((box) => box instanceof HTMLInputElement);

/** The addresses that are picked, on this page or beyond it. @type {Set<string>} */
let picked = new Set(boxes().filter((box) => box.checked).map(({ value }) => value));
let lastClicked = "";

const shownFilter = () => results.querySelector("header")?.dataset.filter ?? "";
let filter = shownFilter();

function show() {
  const all = boxes();
  const total = Number(results.querySelector("header")?.dataset.total ?? 0);
  for (const box of all) box.checked = picked.has(box.value);
  const page = document.querySelector("#pick-page");
  if (page instanceof HTMLInputElement) {
    page.checked = all.every((box) => box.checked);
    page.indeterminate = !page.checked && picked.size > 0;
  }
  form.hidden = !picked.size;
  pickAll.hidden = picked.size >= total;
  setText(find("#picked"), t("bulk.picked", { Number: picked.size }));
  setText(pickAll, t("bulk.pick_all", { Number: total }));
}

results.addEventListener("click", ({ target, shiftKey }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const addresses = boxes().map(({ value }) => value);
  const ends = [addresses.indexOf(target.value), addresses.indexOf(shiftKey && lastClicked ? lastClicked : target.value)];
  const whole = target.id === "pick-page";
  if (whole) picked.clear();
  for (const address of whole ? addresses : addresses.slice(Math.min(...ends), Math.max(...ends) + 1)) picked[target.checked ? "add" : "delete"](address);
  lastClicked = whole ? "" : target.value;
  show();
});

// Another filter starts afresh, so that no change reaches a point that is out of sight.
new MutationObserver(() => {
  if (filter !== shownFilter()) picked.clear();
  filter = shownFilter();
  lastClicked = "";
  show();
}).observe(results, { childList: true });

pickAll.addEventListener("click", async () => {
  const asked = filter;
  /** @type {{points: {address: string}[]} | Failure} */
  const answer = await get(`${sitePath()}/points`, Object.fromEntries(new URLSearchParams(asked)));
  showMistakes(form, answer);
  if (!(answer instanceof Failure) && asked === filter) picked = new Set(answer.points.map(({ address }) => address));
  show();
});

whenSubmitted(form, async () => {
  const { key = "", value = "" } = typed(form);
  const Key = findAs("select", HTMLSelectElement, form).selectedOptions[0]?.text ?? key;
  const question = value ? t("bulk.set_question", { Key, Value: value, Number: picked.size }) : t("bulk.reset_question", { Key, Number: picked.size });
  const body = { addresses: [...picked], cells: { [key]: value }, decimal };
  if (await ask(question, t("bulk.apply"))) change(form, (basis) => send("PATCH", `${sitePath()}/points`, body, basis), () => location.reload());
});

find("#remove").addEventListener("click", async () => {
  const body = { addresses: [...picked] };
  if (await ask(t("bulk.remove_question", { Number: picked.size }), t("edit.remove"), t("edit.history_stays"))) {
    change(form, (basis) => send("POST", `${sitePath()}/point-removals`, body, basis), () => location.reload());
  }
});

show();
