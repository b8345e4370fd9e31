// The search for a point to bind. In a template it is a search for one of its roles.

/** @import { Point } from "../../types.js" */
import { Failure, get, sitePath } from "../../api.js";
import { find, findAll, findAs, make, setText } from "../../dom.js";
import { t } from "../../i18n.js";
import { valueText } from "../../values.js";
import { matcher } from "../../words.js";
import { change, inLanguage, isTemplate, sheet } from "./model.js";

const MOST_SHOWN = 50;
const ROLE_NAME = /^[a-zA-Z][\w-]{0,39}$/;

/** @typedef {{address: string, text: string, value?: string, fresh?: boolean}} Choice */

/** Which points a role may take. The server has the last word. @type {Record<string, (point: Point) => boolean>} */
const FITS = {
  command: ({ kind }) => kind === "switch" || kind === "setpoint",
  fault: ({ kind }) => kind === "signal" || kind === "switch",
  running: ({ kind, states }) => kind === "signal" || kind === "measurement" || states?.length === 2,
  position: ({ kind, states }) => kind !== "counter" && (states?.length ?? 2) === 2,
  top: ({ kind }) => kind === "measurement",
  middle: ({ kind }) => kind === "measurement",
  bottom: ({ kind }) => kind === "measurement",
};

const dialog = findAs("#picker", HTMLDialogElement);
const search = findAs("#picker-search", HTMLInputElement);
/** The site's points by address, as of the last search. @type {Map<string, Point>} */
export let sitePoints = new Map();
/** @type {Failure | undefined} */
let failure;

export async function loadPoints() {
  /** @type {{points: Point[]} | Failure} */
  const answer = await get(`${sitePath()}/points`);
  failure = answer instanceof Failure ? answer : undefined;
  if (!(answer instanceof Failure)) sitePoints = new Map(answer.points.map((point) => [point.address, point]));
}

/** Names a point or, in a template, a role. @param {string} address */
export const titleOf = (address) => (isTemplate ? inLanguage(sheet.roles?.[address]?.title) : sitePoints.get(address)?.text) || address;

/** @param {string} role @returns {Choice[]} */
function choices(role) {
  const typed = search.value.trim();
  const matches = matcher(typed);
  const all = isTemplate
    ? Object.keys(sheet.roles ?? {}).map((name) => ({ address: name, text: titleOf(name) }))
    : [...sitePoints.values()].filter(FITS[role] ?? (() => true)).map((point) => ({ address: point.address, text: point.text, value: point.quality === "good" ? valueText(point, point.value, true) : "" }));
  const found = all.filter(({ address, text }) => matches(`${address} ${text}`));
  const fresh = isTemplate && ROLE_NAME.test(typed) && !Object.hasOwn(sheet.roles ?? {}, typed);
  return fresh ? [...found, { address: typed, text: t("editor.new_role", { Name: typed }), fresh }] : found;
}

/** Asks for a point. @param {string} title @param {string} [role] of a symbol @returns {Promise<Choice | undefined>} */
export const pick = (title, role = "") => new Promise((resolve) => {
  /** @param {Choice} choice */
  function row(choice) {
    const button = make("button", "quiet", make("span", "", choice.text || choice.address, make("small", "", choice.address)), make("span", "muted", choice.value ?? ""));
    button.addEventListener("click", () => {
      if (choice.fresh) change((sheet) => void (sheet.roles = { ...sheet.roles, [choice.address]: {} }));
      resolve(choice);
      dialog.close();
    });
    return make("li", "", button);
  }
  function list() {
    const found = choices(role);
    find("ul", dialog).replaceChildren(...found.slice(0, MOST_SHOWN).map(row));
    setText(find("[role=status]", dialog), failure?.message ?? t("editor.found", { Shown: Math.min(found.length, MOST_SHOWN), Found: found.length }));
  }
  setText(find("h2", dialog), title);
  search.value = "";
  search.oninput = list;
  dialog.onclose = () => dialog.open || resolve(undefined);
  list();
  dialog.showModal();
  // Points may have come since the page was loaded.
  const known = sitePoints.size;
  if (!isTemplate) loadPoints().then(() => search.oninput === list && (sitePoints.size !== known || failure) && list());
});

dialog.addEventListener("keydown", (event) => {
  const rows = [search, ...findAll("li button", dialog)];
  const at = rows.findIndex((row) => row === document.activeElement);
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  rows[at + step]?.focus();
});

search.form?.addEventListener("submit", (event) => {
  event.preventDefault();
  dialog.querySelector("li button")?.dispatchEvent(new MouseEvent("click"));
});
