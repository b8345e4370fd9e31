// Working the week's bars by pointer and keyboard.

/** @import { Segment } from "./types.js" */
import { find, findAs, make, setText } from "../dom.js";
import { isLinked, openNewBar, usualValues } from "./bar-dialog.js";
import { DAY, timeText } from "./clock.js";
import { change, draft } from "./draft.js";
import { addBar, changeBar, removeBar, shifted } from "./week.js";

/** How many pixels a pointer may slip and still only click. */
const SLIP = 5;
const snap = () => Number(findAs("#week-snap", HTMLSelectElement).value);
const steps = () => draft.current.steps ?? [];

/** @template {HTMLElement} T @param {T} element @param {number} from @param {number} to */
export function place(element, from, to) {
  element.style.setProperty("--from", String(from / DAY));
  element.style.setProperty("--to", String(to / DAY));
  return element;
}

/**
 * Follows a pointer along a track. Escape, or the browser taking the touch to scroll, calls it off.
 * @param {PointerEvent} down
 * @param {HTMLElement} element
 * @param {(seconds: number) => string} move shows the state after so long a way, and returns it in words
 * @param {(outcome: "dropped" | "clicked" | "cancelled") => void} finish
 */
function drag(down, element, move, finish) {
  const track = element.closest(".track") ?? element;
  const [over, readout] = [new AbortController(), make("output", "readout")];
  const options = { signal: over.signal };
  let moved = false;
  const end = (/** @type {"dropped" | "clicked" | "cancelled"} */ outcome) => {
    over.abort();
    readout.remove();
    finish(outcome);
  };
  element.setPointerCapture(down.pointerId);
  element.addEventListener("pointermove", (event) => {
    if (event.pointerId !== down.pointerId || !(moved ||= Math.abs(event.clientX - down.clientX) > SLIP)) return;
    const { left, width } = track.getBoundingClientRect();
    readout.textContent = move(((event.clientX - down.clientX) / width) * DAY);
    track.append(place(readout, Math.min(Math.max((event.clientX - left) / width, 0.15), 0.85) * DAY, DAY));
  }, options);
  element.addEventListener("pointerup", () => end(moved ? "dropped" : "clicked"), options);
  element.addEventListener("pointercancel", () => end("cancelled"), options);
  addEventListener("keydown", (event) => event.key === "Escape" && end("cancelled"), options);
}

/** @param {HTMLElement} element @param {Segment} segment @param {() => void} open */
export function workBar(element, segment, open) {
  const commit = (/** @type {{from: number, to: number}} */ times) => change({ steps: changeBar(steps(), segment, times, isLinked()) });
  const words = (/** @type {{from: number, to: number}} */ { from, to }) => (element.matches(".pin") ? timeText(from) : `${timeText(from)}–${timeText(to)}`);
  let dragged = false;

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary || !(event.target instanceof Element)) return;
    const part = event.target.matches(".grip.start") ? "start" : event.target.matches(".grip.end") ? "end" : "both";
    let times = { from: segment.from, to: segment.to };
    const preview = () => (setText(find(".times", place(element, times.from, times.to)), words(times)), words(times));
    dragged = false;
    drag(event, element, (by) => ((times = shifted(segment, part, by, snap())), preview()), (outcome) => {
      dragged = outcome !== "clicked";
      if (outcome === "dropped") return commit(times);
      times = { from: segment.from, to: segment.to };
      preview();
    });
  });
  element.addEventListener("click", (event) => (dragged && event.detail > 0) || open());

  element.addEventListener("keydown", (event) => {
    const direction = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
    const row = element.closest(".day-row");
    if (event.altKey) return;
    if (direction) commit(shifted(segment, event.shiftKey ? "end" : event.ctrlKey || event.metaKey ? "start" : "both", direction * snap(), snap()));
    else if (event.key === "Delete" || event.key === "Backspace") change({ steps: removeBar(steps(), segment, isLinked()) });
    else if (event.key === "ArrowUp") focusIn(row?.previousElementSibling);
    else if (event.key === "ArrowDown") focusIn(row?.nextElementSibling);
    else return;
    event.preventDefault();
  });
}

/** @param {Element | null | undefined} row */
function focusIn(row) {
  const next = row?.querySelector(".track button") ?? row?.querySelector(".day");
  if (next instanceof HTMLElement) next.focus();
}

/** Lets a drag over the free part of a row add a bar, and a click ask for one. @param {HTMLElement} track @param {string} point @param {Segment[]} segments */
export function workTrack(track, point, segments) {
  const { row } = segments[0];
  /** @type {(() => void) | undefined} */
  let onClick;
  track.addEventListener("click", (event) => event.target === track && onClick?.());
  track.addEventListener("pointerdown", (event) => {
    onClick = undefined;
    if (event.button !== 0 || !event.isPrimary || event.target !== track) return;
    const { left, width } = track.getBoundingClientRect();
    const at = ((event.clientX - left) / width) * DAY;
    const room = segments.findLast(({ from }) => from <= at) ?? segments[0];
    const inRoom = (/** @type {number} */ time) => Math.min(Math.max(Math.round(time / snap()) * snap(), room.start ? room.from + snap() : 0), room.to - snap());
    const ghost = make("span", "bar ghost");
    let [from, to] = [inRoom(at), inRoom(at + 3600)];
    drag(event, track, (by) => {
      [from, to] = [inRoom(Math.min(at, at + by)), inRoom(Math.max(at, at + by))];
      track.append(place(ghost, from, to));
      return `${timeText(from)}–${timeText(to)}`;
    }, (outcome) => {
      ghost.remove();
      if (outcome === "cancelled" || from >= to) return;
      const wish = { from, to, ...usualValues(point, room.value) };
      if (outcome === "clicked") return void (onClick = () => openNewBar(point, row, wish));
      const added = wish.value && wish.then && addBar(steps(), point, row, wish);
      if (added) change({ steps: added });
      else openNewBar(point, row, wish);
    });
  });
}
