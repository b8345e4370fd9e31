// Says which point has which colour: in the list beside the chart, and with the values at the pointer.

/** @import { Track } from "../track.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Run } from "./outline.js" */
import { pointPath } from "../api.js";
import { timeText } from "../axes.js";
import { find, make, setText } from "../dom.js";
import { t } from "../i18n.js";
import { points } from "../live.js";
import { stepText } from "../track.js";
import { describeMark, symbolOf } from "./marks.js";
import { extentOf } from "./outline.js";

const MOST_MARKS = 4;
const list = find("#legend");

/** Returns the name of the colour of a place in the list. @param {number} index */
export const penOf = (index) => `pen-${index + 1}`;

/** @param {string} address */
const nameOf = (address) => points.get(address)?.text || address;

/** @param {number} index */
function swatch(index) {
  const element = make("i", "swatch");
  element.style.color = `var(--${penOf(index)})`;
  return element;
}

/** @param {Track[]} tracks @param {(track: Track) => void} remove */
export function listTracks(tracks, remove) {
  list.replaceChildren(...tracks.map((track, i) => {
    const name = make("a", "name", make("span", "title", nameOf(track.address)), make("small", "", track.address), make("small", "extent"));
    name.href = pointPath(track.address);
    const value = make("span", "value live", make("span", "tags"), make("span", "reading", "…"));
    value.dataset.point = track.address;
    const button = make("button", "quiet remove", "✕");
    button.addEventListener("click", () => remove(track));
    return make("li", "", swatch(i), name, value, button);
  }));
}

/** Says in a track's row how far it ranges in view, or why it is not drawn. @param {number} index @param {Track} track @param {Run[]} runs */
export function describeTrack(index, { address, failure }, runs) {
  const row = list.children[index];
  setText(find(".title", row), nameOf(address));
  find(".remove", row).ariaLabel = t("trends.remove", { Name: nameOf(address) });
  const problem = failure?.status === 404 ? t("trends.unknown") : failure?.message;
  setText(find(".extent", row), problem ?? stepText(address, extentOf(runs)));
  find(".extent", row).classList.toggle("failed", Boolean(problem));
}

/** Returns what held at a time, and what happened about then. @param {Track[]} tracks @param {number} time @param {Mark[]} marks */
export function readingAt(tracks, time, marks) {
  const values = tracks.map(({ address, steps, end }, i) => {
    const step = time <= end ? steps.findLast((step) => step.time <= time) : undefined;
    return make("p", "", swatch(i), make("span", "", nameOf(address)), make("strong", "", stepText(address, step)));
  });
  return [
    make("small", "", timeText(time)),
    ...values,
    ...marks.slice(0, MOST_MARKS).map((mark) => make("p", "", symbolOf(mark), make("span", "", ...describeMark(mark)))),
    make("small", "", marks.length > MOST_MARKS ? t("trends.more", { Count: marks.length - MOST_MARKS }) : ""),
  ];
}
