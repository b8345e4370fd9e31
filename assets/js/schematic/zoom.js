// Zooms a drawing by pinching, by Ctrl with the wheel, and by buttons and keys. Panning is its frame's
// own scrolling, which keeps a phone's momentum.

import { findAll, findAs } from "../dom.js";

const STEP = 1.3;
const LARGEST = 4;
const WIDE_SCREEN = matchMedia("(min-width: 1001px)");

/** @typedef {{x: number, y: number}} Spot */

/** @param {HTMLElement} frame @param {HTMLElement} buttons */
export function offerZoom(frame, buttons) {
  const svg = findAs("svg", SVGSVGElement, frame);
  const scale = () => svg.getScreenCTM()?.a ?? 1;
  const onSheet = (/** @type {Spot} */ { x, y }) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()?.inverse());
  const fitsWidth = () => (frame.clientWidth - 2) / svg.viewBox.baseVal.width;
  const fitsWhole = () => Math.min(fitsWidth(), (Math.max(frame.clientHeight, innerHeight * 0.6) - 2) / svg.viewBox.baseVal.height);

  function middle() {
    const box = frame.getBoundingClientRect();
    return { x: box.left + box.width / 2, y: box.top + box.height / 2 };
  }

  /** Sets the scale, and brings a spot of the sheet to a spot of the window. @param {number} wanted @param {Spot} at @param {Spot} held */
  function zoom(wanted, at = middle(), held = onSheet(at)) {
    const next = Math.min(Math.max(wanted, Math.min(fitsWhole(), 0.5)), LARGEST);
    if (!frame.classList.contains("zoomed")) frame.style.setProperty("--height", `${frame.offsetHeight}px`);
    frame.classList.add("zoomed");
    const { width, height } = svg.viewBox.baseVal;
    for (const layer of findAll(".schematic", frame)) Object.assign(layer.style, { width: `${width * next}px`, height: `${height * next}px` });
    const now = new DOMPoint(held.x, held.y).matrixTransform(svg.getScreenCTM() ?? undefined);
    frame.scrollBy(now.x - at.x, now.y - at.y);
  }

  /** @type {Record<string, () => void>} */
  const actions = { in: () => zoom(scale() * STEP), out: () => zoom(scale() / STEP), fit: () => zoom(fitsWhole()) };
  for (const button of findAll("button", buttons)) button.addEventListener("click", actions[button.getAttribute("value") ?? ""]);
  frame.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || actions[{ "+": "in", "=": "in", "-": "out", 0: "fit" }[event.key] ?? ""]?.());

  frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(scale() * STEP ** Math.min(Math.max(-event.deltaY / 50, -1), 1), event);
  }, { passive: false });

  /** @type {{scalePerPixel: number, held: Spot} | undefined} */
  let pinch;
  /** @param {TouchEvent} event */
  function follow(event) {
    if (event.touches.length !== 2 || event.type !== "touchmove") pinch = undefined;
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [a, b] = event.touches;
    const at = { x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2 };
    const distance = Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
    if (pinch) zoom(pinch.scalePerPixel * distance, at, pinch.held);
    else pinch = { scalePerPixel: scale() / distance, held: onSheet(at) };
  }
  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend", "touchcancel"])) frame.addEventListener(type, follow, { passive: false });

  // With a mouse, seeing all counts for more than the size of a target.
  if (WIDE_SCREEN.matches && frame.scrollWidth > frame.clientWidth && fitsWidth() > 0.5) zoom(fitsWidth());
  return { fit: actions.fit, set: (/** @type {number} */ wanted) => zoom(wanted), scale };
}
