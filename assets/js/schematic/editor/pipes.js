// Keeps pipes attached to what moves, and at right angles. Attachment is not stored: a pipe is attached
// to the symbols in which it ends, and to those through whose middle it runs.

/** @import { Box, Pair } from "../types.js" */
import { around, holds, middleOf } from "./geometry.js";

/** How far a pipe runs straight out of a symbol before it may bend. */
const STUB = 20;
const NEAR = 3;

/** @typedef {{at: Pair, carried: boolean}} Corner */

/** Returns 0 for a level stretch, 1 for an upright one, and -1 for any other. @param {Pair} a @param {Pair} b */
const axisOf = (a, b) => (a[1] === b[1] ? 0 : a[0] === b[0] ? 1 : -1);

/** Returns the spot that lies so far along an axis, in line with another. @param {Pair} other @param {number} axis @param {number} along @returns {Pair} */
const inLine = (other, axis, along) => (axis === 0 ? [along, other[1]] : [other[0], along]);

/** Drops corners that bend nothing. @param {Pair[]} path @param {Pair[]} [turningBack] where it may double back */
export function straightened(path, turningBack = []) {
  /** @type {Pair[]} */
  const kept = [];
  for (const next of path) {
    while (kept.length > 1) {
      const [before, last] = kept.slice(-2);
      const straight = [0, 1].some((axis) => before[axis] === last[axis] && last[axis] === next[axis]);
      if (!straight || (!holds(around([before, next]), last) && turningBack.some((spot) => spot.join() === last.join()))) break;
      kept.pop();
    }
    if (kept.at(-1)?.join() !== next.join()) kept.push(next);
  }
  return kept.length > 1 ? kept : [path[0], path[path.length - 1]];
}

/** Returns a way at right angles from one spot to another. @param {Pair} from @param {Pair} to @returns {Pair[]} */
export const elbow = (from, to, levelFirst = Math.abs(to[0] - from[0]) >= Math.abs(to[1] - from[1])) => [from, levelFirst ? [to[0], from[1]] : [from[0], to[1]], to];

/**
 * Moves some of a path's corners, and bends the stretches between them and the others.
 * @param {Corner[]} corners
 * @param {(spot: Pair) => Pair} move
 * @param {Pair[]} anchors what sits on pipes and stays; a stretch with none may slide as a whole
 * @param {Pair[]} [turningBack] see straightened
 */
export function bent(corners, move, anchors, turningBack) {
  const moved = corners.map(({ at, carried }) => (carried ? move(at) : at));
  const path = corners.flatMap((corner, i) => {
    const before = corners[i - 1];
    const axis = before && before.carried !== corner.carried ? axisOf(before.at, corner.at) : -1;
    if (axis === -1) return [moved[i]];
    const [fixed, carried] = corner.carried ? [i - 1, i] : [i, i - 1];
    const slides = fixed > 0 && fixed < corners.length - 1 && !anchors.some((anchor) => holds(around([before.at, corner.at]), anchor, NEAR));
    return [slides ? inLine(moved[carried], axis, moved[fixed][axis]) : inLine(moved[fixed], axis, moved[carried][axis]), moved[i]];
  });
  return straightened(path, turningBack);
}

/** Returns the corners that a symbol carries on a stretch: its middle, and the ends of its stubs.
 * @param {Pair} a @param {Pair} b @param {Box} box @returns {Pair[]} */
function gripsOn(a, b, box) {
  const [axis, middle, stretch] = [axisOf(a, b), middleOf(box), around([a, b])];
  const through = holds(stretch, middle, NEAR);
  if (axis === -1 || !(through || holds(box, a, NEAR) || holds(box, b, NEAR))) return [];
  const edges = axis === 0 ? [box.left - STUB, box.right + STUB] : [box.top - STUB, box.bottom + STUB];
  const stubs = edges.map((edge) => Math.round(edge / 10) * 10);
  return [...stubs, ...(through ? [middle[axis]] : [])].map((along) => inLine(a, axis, along)).filter((grip) => holds(stretch, grip) && ![a, b].some((end) => end.join() === grip.join()));
}

/**
 * Returns a pipe's path after symbols have moved.
 * @param {Pair[]} path
 * @param {Box[]} boxes of the symbols, before the move
 * @param {(spot: Pair) => Pair} move
 * @param {Pair[]} anchors see bent
 */
export function following(path, boxes, move, anchors) {
  /** @type {Corner[]} */
  const corners = path.map((at) => ({ at, carried: boxes.some((box) => holds(box, at, NEAR)) })).flatMap((corner, i, all) => {
    const next = all[i + 1]?.at;
    const grips = next ? boxes.flatMap((box) => gripsOn(corner.at, next, box)) : [];
    const far = (/** @type {Pair} */ grip) => Math.abs(grip[0] - corner.at[0]) + Math.abs(grip[1] - corner.at[1]);
    return [corner, ...grips.sort((p, q) => far(p) - far(q)).map((at) => ({ at, carried: true }))];
  });
  return corners.some((corner) => corner.carried) ? bent(corners, move, anchors, boxes.map(middleOf).map(move)) : path;
}
