// What the pointer does on the sheet: select, move, resize, bend a pipe, and draw one.

/** @import { Pair } from "../types.js" */
import { find, findAs, setText } from "../../dom.js";
import { t } from "../../i18n.js";
import { frame, rectangle, shape, spotAt, svg } from "./canvas.js";
import { addLine, anchorsFor, contain, shift } from "./edits.js";
import { GRID, around, boxOf, cornersOf, distance, holds, isFrame, middleOf, minus, onSheet, plus, portNear, portsOf, rounded, turned } from "./geometry.js";
import { allKeys, change, itemOf, select, selection, sheet, tryOut } from "./model.js";
import { bent, elbow } from "./pipes.js";

/** How many pixels the pointer must travel for a click to become a drag. */
const SLACK = 4;
const gesture = findAs("#gesture", SVGGElement);
let snapping = true;
/** The pipe that is being drawn. @type {{medium: string, path: Pair[]} | undefined} */
let pipe;

export const isSnapping = () => snapping;
/** @param {Pair} spot */
export const snapped = (spot) => rounded(spot, snapping ? GRID : 1);

export function toggleGrid() {
  snapping = !snapping;
  svg.classList.toggle("gridless", !snapping);
}

/**
 * Follows a pointer until it is let go, or until the browser takes it for scrolling.
 * @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move
 * @param {(outcome: "clicked" | "dragged" | "cancelled", event: PointerEvent) => void} end
 */
export function drag(down, move, end) {
  const listening = new AbortController();
  let dragged = false;
  /** @param {PointerEvent} event */
  function follow(event) {
    if (event.pointerId !== down.pointerId && event.type !== "pointerdown") return;
    if (event.type === "pointermove") {
      dragged ||= distance([event.x, event.y], [down.x, down.y]) > SLACK;
      if (dragged) move(event);
    } else if (event !== down) { // a second finger begins a pinch
      listening.abort();
      end(event.type !== "pointerup" ? "cancelled" : dragged ? "dragged" : "clicked", event);
    }
  }
  for (const type of /** @type {const} */ (["pointermove", "pointerup", "pointercancel", "pointerdown"])) addEventListener(type, follow, { signal: listening.signal });
}

/** Drags an edit about. @param {PointerEvent} down @param {(spot: Pair) => void} edit changes the model's sheet @param {() => void} [clicked] */
function dragEdit(down, edit, clicked) {
  drag(down, (event) => tryOut(() => edit(spotAt(event))), (outcome) => {
    if (outcome === "dragged") change(contain);
    else if (outcome === "cancelled") tryOut(() => {});
    else clicked?.();
  });
}

/** @param {PointerEvent} down @param {string} key */
function moveSelection(down, key) {
  const adding = down.shiftKey || down.ctrlKey || down.metaKey;
  const had = selection.has(key);
  if (!had) select(adding ? [...selection, key] : [key]);
  const item = itemOf(key);
  const [grip, origin] = [spotAt(down), "path" in item ? item.path[0] : item.at];
  // An item that lies beside the grid stays in line while it is moved along the other axis.
  const offset = (/** @type {Pair} */ spot) => {
    const [by, onGrid] = [snapped(minus(spot, grip)), minus(snapped(plus(origin, minus(spot, grip))), origin)];
    return /** @type {Pair} */ ([by[0] && onGrid[0], by[1] && onGrid[1]]);
  };
  dragEdit(down, (spot) => shift(sheet, offset(spot)), () => had && select(adding ? [...selection].filter((other) => other !== key) : [key]));
}

/** @param {PointerEvent} down @param {number} index */
function moveCorner(down, index) {
  dragEdit(down, (spot) => {
    const line = itemOf([...selection][0]);
    if (!("path" in line)) return;
    const isEnd = index === 0 || index === line.path.length - 1;
    const to = (isEnd && portNear(sheet, spot)) || snapped(spot);
    line.path = bent(line.path.map((at, i) => ({ at, carried: i === index })), () => to, anchorsFor(sheet, line));
  });
}

/** @param {PointerEvent} down */
function resize(down) {
  dragEdit(down, (spot) => {
    const element = itemOf([...selection][0]);
    if (!("symbol" in element)) return;
    const { left, top } = boxOf(element);
    const [right, bottom] = onSheet(snapped(spot), sheet.size);
    const box = { left, top, right: Math.max(right, left + 2 * GRID), bottom: Math.max(bottom, top + 2 * GRID) };
    const [width, height] = turned([box.right - left, box.bottom - top], [0, 0], element.rotate ?? 0);
    [element.at, element.size] = [middleOf(box), onSheet([Math.abs(width), Math.abs(height)], sheet.size)];
  });
}

/** Selects all within a dragged rectangle. @param {PointerEvent} down @param {string} [clickedKey] */
function lasso(down, clickedKey) {
  const [start, kept] = [spotAt(down), down.shiftKey ? [...selection] : []];
  drag(down, (event) => gesture.replaceChildren(shape("rect", rectangle(around([start, spotAt(event)])))), (outcome, event) => {
    gesture.replaceChildren();
    const box = around([start, spotAt(event)]);
    if (outcome === "clicked") select([...kept, ...(clickedKey ? [clickedKey] : [])]);
    if (outcome === "dragged") select([...kept, ...allKeys().filter((key) => cornersOf(boxOf(itemOf(key))).every((corner) => holds(box, corner)))]);
  });
}

/** Returns the pipe's path if it went on to a spot. @param {Pair[]} path @param {Pair} spot */
function extended(path, spot) {
  const to = portNear(sheet, spot) ?? onSheet(snapped(spot), sheet.size);
  return path.length ? [...path.slice(0, -1), ...elbow(path[path.length - 1], to)] : [to];
}

/** @param {Pair[]} path */
function sketchPipe(path) {
  const ports = [...sheet.elements, ...sheet.uses].flatMap(portsOf).map(([cx, cy]) => shape("circle", { cx, cy, r: 5 }));
  gesture.replaceChildren(...(pipe ? [shape("polyline", { points: path.join(" ") }), ...ports] : []));
  svg.classList.toggle("piping", pipe !== undefined);
  setText(find("#hint"), pipe ? t("editor.hint_pipe") : t("editor.hint"));
}

/** @param {string} medium */
export function beginPipe(medium) {
  pipe = { medium, path: [] };
  select([]);
  sketchPipe([]);
}

/** Ends the drawing of a pipe, and tells whether one was being drawn. @param {boolean} keep */
export function endPipe(keep) {
  const drawn = pipe;
  pipe = undefined;
  sketchPipe([]);
  if (drawn && keep && drawn.path.length > 1) addLine(drawn.medium, drawn.path);
  return drawn !== undefined;
}

/** A pipe ends at a port, or with a second click on its last corner. @param {Pair} spot */
function extendPipe(spot) {
  if (!pipe) return;
  const last = pipe.path.at(-1);
  pipe.path = extended(pipe.path, spot);
  if (last && (portNear(sheet, spot) || distance(last, spot) <= GRID)) endPipe(true);
  else sketchPipe(pipe.path);
}

/** @param {PointerEvent} down */
function press(down) {
  if (down.button !== 0 || !down.isPrimary || !(down.target instanceof SVGElement)) return;
  frame.focus({ preventScroll: true }); // ends what is being typed, while it still concerns the old selection
  const { key, corner, size } = down.target.dataset;
  if (pipe) drag(down, () => {}, (outcome, up) => {
    if (outcome === "dragged" && !pipe?.path.length) extendPipe(spotAt(down));
    if (outcome !== "cancelled") extendPipe(spotAt(up));
  });
  else if (corner) moveCorner(down, Number(corner));
  else if (size !== undefined) resize(down);
  // A frame moves only once it is selected, so that what it encloses can be lassoed.
  else if (key && (selection.has(key) || !isFrame(itemOf(key)))) moveSelection(down, key);
  else lasso(down, key);
}

export function startPointer() {
  svg.addEventListener("pointerdown", press);
  frame.addEventListener("pointermove", (event) => pipe && sketchPipe(extended(pipe.path, spotAt(event))));
  sketchPipe([]);
}
