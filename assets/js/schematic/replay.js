// Shows a schematic as it was. The time on the page is always that of the values in the drawing.

/** @import { Point } from "../types.js" */
import { Failure, get, now, sitePath } from "../api.js";
import { find, findAll, findAs, remember, setText } from "../dom.js";
import { NO_VALUE, moment } from "../format.js";
import { showFailure } from "../forms.js";
import { clockText, parseTime } from "../site-time.js";
import { iso, lasting } from "../span.js";
import { bindingsOf } from "./motion.js";
import { offerZoom } from "./zoom.js";

/** The slider has so many steps, and playing takes one each BEAT milliseconds. */
const STEPS = 720;
const BEAT = 150;

const card = find("#replay");
const slider = findAs("#replay-slider", HTMLInputElement);
const field = findAs("#replay-at", HTMLInputElement);
const choice = findAs("#replay-span", HTMLSelectElement);
const play = find("#replay-play");
const bindings = bindingsOf(card);
const query = new URLSearchParams(location.search);
let wanted = 0;
let loading = false;
let player = 0;

/** Lays the slider out so that it ends now, or else has a time in its middle. @param {number} time */
function frame(time) {
  const { from, to } = lasting(choice.value);
  const start = time >= from ? from : time - (to - from) / 2;
  Object.assign(slider, { min: String(start), max: String(start + to - from), step: String((to - from) / STEPS) });
  setText(find("#replay-from"), moment(clockText(start)));
  setText(find("#replay-to"), moment(clockText(start + to - from)));
}

/** Loads one moment at a time, and skips those that the slider has passed meanwhile. */
async function load() {
  if (loading) return;
  loading = true;
  card.ariaBusy = "true";
  for (let asked = NaN; asked !== wanted;) {
    asked = wanted;
    /** @type {{time: string, points: Point[]} | Failure} */
    const answer = await get(`${sitePath()}/schematics/${card.dataset.id}/replay`, { at: iso(asked) });
    const then = new Map(answer instanceof Failure ? [] : answer.points.map((point) => [point.address, point]));
    for (const { draw } of bindings) draw((address) => then.get(address));
    setText(find("#replay-shown"), answer instanceof Failure ? NO_VALUE : moment(answer.time));
    showFailure(find(".problem", card), answer);
    if (answer instanceof Failure) setPlaying(false);
  }
  loading = false;
  card.ariaBusy = "false";
}

/** Browsers limit how often the address may change, so this waits until the time stands still. */
function share() {
  remember({ at: iso(wanted), range: choice.value });
  for (const link of findAll(".drawing [href$='/replay'], .drawing [href*='/replay?']")) link.setAttribute("href", link.getAttribute("href")?.split("?")[0] + location.search);
}

/** @param {number} time */
function go(time) {
  wanted = Math.round(Math.min(time, now()));
  slider.value = String(wanted);
  slider.ariaValueText = moment(clockText(wanted));
  if (document.activeElement !== field) field.value = clockText(wanted).slice(0, 16);
  load();
}

/** @param {boolean} playing */
function setPlaying(playing) {
  clearInterval(player);
  play.ariaPressed = String(playing);
  card.toggleAttribute("data-playing", playing);
  if (!playing) return share();
  const [step, end] = [Number(slider.step), Number(slider.max)];
  if (wanted + step > end) go(Number(slider.min));
  player = setInterval(() => loading || (wanted + step > end ? setPlaying(false) : go(wanted + step)), BEAT);
}

/** @param {number} time */
function jump(time) {
  if (Number.isNaN(time)) return;
  frame(time);
  go(time);
  setPlaying(false);
}

slider.addEventListener("input", () => go(Number(slider.value)));
slider.addEventListener("change", () => setPlaying(false));
field.addEventListener("change", () => jump(parseTime(field.value)));
choice.addEventListener("change", () => jump(wanted));
play.addEventListener("click", () => setPlaying(play.ariaPressed !== "true"));

offerZoom(find(".drawing"), find(".zoom"));
choice.value = query.get("range") ?? "";
if (!choice.value) choice.value = "24h";
jump(parseTime(query.get("at") ?? "") || now() - 3_600_000);
