// The overview: each site's alarms, worst first, and the filters.

import { arrange, find, findAll, findAs, remember, setText } from "./dom.js";
import { amount } from "./format.js";
import { onUpdate, openAlarms } from "./live.js";
import { showTally } from "./tally.js";
import { matcher } from "./words.js";

const list = find("#sites");
const more = find("#more-sites");
const field = findAs("#site-filter", HTMLInputElement);
const choices = findAll("#site-states button");
const PAGE = Number(list.dataset.length);

const noAlarms = () => ({ open: 0, held: 0, unacknowledged: 0, alarms: 0, warnings: 0, urgent: 0, devices: 0 });
const sites = findAll("li", list).map((element) => {
  const id = element.dataset.site ?? "";
  return { element, id, text: `${id} ${find("strong", element).textContent}`, tally: noAlarms(), shown: "" };
});
const byID = new Map(sites.map((site) => [site.id, site]));

/** @type {Map<string, (tally: ReturnType<typeof noAlarms>) => unknown>} */
const STATES = new Map([
  ["troubled", (tally) => tally.alarms + tally.warnings],
  ["unacknowledged", (tally) => tally.unacknowledged],
  ["devices", (tally) => tally.devices],
]);

const asked = new URLSearchParams(location.search);
let state = STATES.has(asked.get("state") ?? "") ? (asked.get("state") ?? "") : "";
let length = PAGE;
let counted = false;

function draw() {
  const matches = matcher(field.value);
  const named = sites.filter((site) => matches(site.text));
  const inState = (/** @type {string} */ name) => named.filter((site) => STATES.get(name)?.(site.tally) ?? true);
  for (const choice of choices) {
    const name = choice.getAttribute("value") ?? "";
    choice.ariaPressed = String(name === state);
    setText(find("b", choice), counted || !name ? amount(inState(name).length) : "");
  }
  const selected = inState(state);
  const visible = selected.slice(0, length);
  for (const site of visible) {
    site.element.removeAttribute("hidden");
    if (!counted || site.shown === JSON.stringify(site.tally)) continue;
    site.shown = JSON.stringify(site.tally);
    showTally(find(".tally", site.element), site.tally);
  }
  arrange(list, visible.map((site) => site.element));
  more.hidden = selected.length <= length;
  find("#no-site").hidden = selected.length > 0 || (!counted && state !== "");
}

function filter() {
  length = PAGE;
  remember({ name: field.value, state });
  draw();
}

onUpdate((update) => {
  if (!update.snapshot && !update.alarms.length) return;
  for (const site of sites) site.tally = noAlarms();
  for (const alarm of openAlarms.values()) {
    const tally = byID.get(alarm.site)?.tally;
    if (!tally) continue;
    tally.open++;
    tally[alarm.hold ? "held" : alarm.severity === "alarm" ? "alarms" : "warnings"]++;
    if (alarm.device && alarm.active) tally.devices++;
    if (alarm.acknowledged || alarm.hold) continue;
    tally.unacknowledged++;
    if (alarm.priority === "urgent") tally.urgent++;
  }
  sites.sort(({ tally: a, id: first }, { tally: b, id: second }) => b.urgent - a.urgent || b.alarms - a.alarms || b.warnings - a.warnings || (first < second ? -1 : 1));
  counted = true;
  draw();
});

field.value ||= asked.get("name") ?? "";
field.addEventListener("input", filter);
for (const choice of choices) {
  choice.addEventListener("click", () => {
    state = choice.getAttribute("value") ?? "";
    filter();
  });
}
more.addEventListener("click", () => {
  length += PAGE;
  draw();
});
draw();
