// Moves the span by mouse, wheel, touch and keyboard.

/** @import { Span } from "../span.js" */
import { find } from "../dom.js";
import { between, endingNow, moved } from "../span.js";

/**
 * A place on the chart is a share of the way across it.
 * @typedef {object} Controls
 * @property {() => Span} span
 * @property {(span: Span) => void} glide shows a span that more may follow at once
 * @property {(share: number | undefined) => void} read shows the values at a place, or at none
 */

/** In pixels. A shorter drag is a click or a tap. */
const SHORTEST_DRAG = 8;
/** So many pixels of the wheel double the span. */
const WHEEL_DOUBLING = 200;
const WHEEL_LINE = 33;
const READING_STEP = 0.01;

/** What the buttons and keys do. A zoom keeps the place that is being read, or else the live end or the middle.
 * @type {Record<string, (span: Span, share?: number) => Span>} */
export const MOVES = {
  in: (span, share) => zoomed(span, 1 / 2, share),
  out: (span, share) => zoomed(span, 2, share),
  earlier: (span) => moved(span, 1, 0, 0.5),
  later: (span) => moved(span, 1, 0.5, 0),
  live: (span) => endingNow(span.to - span.from),
};

/** @type {Record<string, string | undefined>} */
const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later", End: "live" };

/** @param {Span} span @param {number} factor @param {number | undefined} share */
const zoomed = (span, factor, share) => (span.range && share === undefined ? endingNow((span.to - span.from) * factor) : moved(span, factor, share ?? 0.5));

/** @param {number} share */
const onChart = (share) => Math.min(Math.max(share, 0), 1);

/** @param {HTMLElement} pane lies over the chart, as wide as its span @param {Controls} controls */
export function steer(pane, controls) {
  const selection = find(".selection", pane);
  const shareOf = (/** @type {MouseEvent} */ event) => (event.clientX - pane.getBoundingClientRect().left) / pane.clientWidth;
  /** Where each pointer that is down began, and where it is. @type {Map<number, {start: number, at: number}>} */
  const pointers = new Map();
  let spanAtStart = controls.span();
  let selecting = false;
  /** @type {number | undefined} */
  let reading;
  const read = (/** @type {number | undefined} */ share) => controls.read((reading = share));
  const dragged = (/** @type {number} */ start, /** @type {number} */ at) => Math.abs(at - start) * pane.clientWidth >= SHORTEST_DRAG;

  function restart() {
    spanAtStart = controls.span();
    selection.hidden = true;
    for (const pointer of pointers.values()) pointer.start = pointer.at;
  }

  pane.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pane.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { start: shareOf(event), at: shareOf(event) });
    selecting = event.pointerType === "mouse" && !event.shiftKey;
    restart();
    read(shareOf(event));
  });

  pane.addEventListener("pointermove", (event) => {
    const pointer = pointers.get(event.pointerId);
    if (pointer) pointer.at = shareOf(event);
    const [one, other] = pointers.values();
    if (!one || selecting) read(onChart(shareOf(event)));
    if (!one) return;
    if (selecting) {
      const [left, right] = [one.start, onChart(one.at)].sort((a, b) => a - b);
      selection.hidden = false;
      Object.assign(selection.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
    } else if (other ? dragged(one.at, other.at) : dragged(one.start, one.at)) {
      const second = other ?? one;
      const factor = other ? Math.abs((other.start - one.start) / (other.at - one.at)) : 1;
      read(undefined);
      controls.glide(moved(spanAtStart, factor, (one.start + second.start) / 2, (one.at + second.at) / 2));
    }
  });

  for (const ending of /** @type {const} */ (["pointerup", "pointercancel"])) {
    pane.addEventListener(ending, (event) => {
      const pointer = pointers.get(event.pointerId);
      pointers.delete(event.pointerId);
      if (ending === "pointercancel") read(undefined);
      else if (selecting && pointer && dragged(pointer.start, pointer.at)) {
        const { from, to } = controls.span();
        const [start, end] = [pointer.start, onChart(pointer.at)].map((share) => from + share * (to - from));
        controls.glide(between(Math.min(start, end), Math.max(start, end)));
      }
      restart();
    });
  }

  // What a tap has read stays until the next touch elsewhere.
  pane.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && read(undefined));
  pane.addEventListener("blur", () => read(undefined));

  pane.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE;
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const span = controls.span();
    controls.glide(sideways ? moved(span, 1, (event.deltaX * pixels) / pane.clientWidth, 0) : moved(span, 2 ** ((event.deltaY * pixels) / WHEEL_DOUBLING), shareOf(event)));
  }, { passive: false });

  pane.addEventListener("keydown", (event) => {
    const move = KEYS[event.key];
    if (event.key === "Escape") read(undefined);
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (event.shiftKey && event.key.startsWith("Arrow")) read(onChart((reading ?? 0.5) + (move === "later" ? READING_STEP : -READING_STEP)));
    else controls.glide(MOVES[move](controls.span(), reading));
  });
}
