// Finds the points to add to the chart.

/** @import { Point } from "../types.js" */
import { Failure, get, latest, sitePath } from "../api.js";
import { find, findAs, make, setText } from "../dom.js";
import { t } from "../i18n.js";

const TYPING_PAUSE = 150;
const MOST_OFFERS = 8;

/** @param {() => string[]} shown @param {(address: string) => void} add */
export function offerPoints(shown, add) {
  const form = findAs("#picker", HTMLFormElement);
  const words = findAs("input", HTMLInputElement, form);
  const [list, note] = [find("ul", form), find("[role=status]", form)];
  let timer = 0;

  /** @param {Point} point */
  function offer({ text, address, unit }) {
    const button = make("button", "quiet", make("span", "", text || address, make("small", "", [address, unit].filter(Boolean).join(" · "))));
    button.type = "button";
    button.addEventListener("click", () => {
      add(address);
      words.focus({ preventScroll: true });
      form.reset();
      search();
    });
    return make("li", "", button);
  }

  const search = latest(async (overtaken) => {
    const q = words.value.trim();
    /** @type {{points: Point[]} | Failure} */
    const answer = q ? await get(`${sitePath()}/points`, { q }) : { points: [] };
    if (overtaken()) return;
    const found = answer instanceof Failure ? [] : answer.points.filter(({ address }) => !shown().includes(address));
    list.replaceChildren(...found.slice(0, MOST_OFFERS).map(offer));
    if (answer instanceof Failure) setText(note, answer.message);
    else if (found.length > MOST_OFFERS) setText(note, t("trends.more", { Count: found.length - MOST_OFFERS }));
    else setText(note, q && !found.length ? t("points.none") : "");
  });

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, TYPING_PAUSE);
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await search();
    const [first, second] = list.querySelectorAll("button");
    if (second) first.focus();
    else first?.click();
  });
  if (words.value) search(); // typed before this module arrived
}
