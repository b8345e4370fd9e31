// The buttons and fields around the chart, which choose the span, say whether it is live and download it.

/** @import { Span } from "../span.js" */
import { apiURL, site } from "../api.js";
import { find, findAll, findAs } from "../dom.js";
import { csvStyle } from "../format.js";
import { t } from "../i18n.js";
import { clockText, parseTime } from "../site-time.js";
import { between, iso, lasting } from "../span.js";
import { MOVES } from "./gestures.js";

const box = find("#trends");
const ranges = findAll(".choices button", box);
const form = findAs("#ends", HTMLFormElement);
const fields = [...form.querySelectorAll("input")];
/** What the user has typed must outlast the moves of a live span. */
let typing = false;

/** @param {() => Span} shown @param {(span: Span) => void} show */
export function offerSpans(shown, show) {
  const choose = (/** @type {Span} */ span) => {
    typing = false;
    show(span);
  };
  for (const button of ranges) button.addEventListener("click", () => choose(lasting(button.getAttribute("value") ?? "")));
  for (const [name, move] of Object.entries(MOVES)) find(`[data-move=${name}]`, box).addEventListener("click", () => choose(move(shown())));
  find("#pane").addEventListener("focus", () => (typing = false));

  const ends = () => fields.map((field) => parseTime(field.value));
  form.addEventListener("input", () => {
    typing = true;
    const [from, to] = ends();
    fields[1].setCustomValidity(from < to ? "" : t("trends.backwards"));
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [from, to] = ends();
    // Fields that are untouched may stand for the second pass of a repeated hour.
    choose(typing ? between(from, to) : between(shown().from, shown().to));
  });
}

/** @param {Span} span @param {string[]} addresses */
export function showSpan({ from, to, range }, addresses) {
  for (const button of ranges) button.setAttribute("aria-pressed", String(button.getAttribute("value") === range));
  find("[data-move=live]", box).ariaPressed = String(Boolean(range));
  if (!typing && !fields.some((field) => field === document.activeElement)) {
    [fields[0].value, fields[1].value] = [clockText(from), clockText(to)];
    fields[1].setCustomValidity("");
  }
  for (const link of findAll("[download]", box)) {
    // Without an end, the file also has what arrives until the click.
    const query = Object.entries({ from: iso(from), to: range ? "" : iso(to), format: link.dataset.format ?? "", style: csvStyle });
    link.setAttribute("href", apiURL("/history", [...addresses.map((address) => ["point", `${site}:${address}`]), ...query]));
    link.toggleAttribute("hidden", !addresses.length); // without points, the API would give those of all sites
  }
}
