// The palette. An offer is dragged onto the sheet, or a click puts it in the middle of the view.

/** @import { Pair } from "../types.js" */
import { findAll } from "../../dom.js";
import { t } from "../../i18n.js";
import { frame, spotAt } from "./canvas.js";
import { add, connect } from "./edits.js";
import { GRID, around, distance, holds, minus, onSheet, plus } from "./geometry.js";
import { isTemplate, setup, sheet } from "./model.js";
import { pick } from "./picker.js";
import { beginPipe, drag, endPipe, snapped } from "./pointer.js";

/** Returns the middle of the view, or if something is there, a spot beside it. */
function freeSpot() {
  const view = frame.getBoundingClientRect();
  let spot = snapped(onSheet(spotAt({ x: view.left + view.width / 2, y: view.top + view.height / 2 }), sheet.size));
  const taken = () => [...sheet.elements, ...sheet.values].some((item) => distance(item.at, spot) < 3 * GRID);
  while (taken()) spot = plus(spot, [4 * GRID, 4 * GRID]);
  return spot;
}

/** A symbol that sits in pipes turns with the upright pipe that it is dropped on. @param {string} symbol @param {Pair} spot */
function seated(symbol, spot) {
  const stretches = setup.shapes[symbol].ports?.[0].join() === "0,0" ? sheet.lines.flatMap(({ path }) => path.slice(1).map((to, i) => [path[i], to])) : [];
  const [from, to] = stretches.find((ends) => (ends[0][0] === ends[1][0] || ends[0][1] === ends[1][1]) && holds(around(ends), spot, GRID)) ?? [];
  if (!from) return { at: spot };
  const level = from[1] === to[1];
  const rotate = level ? (to[0] < from[0] ? 180 : 0) : to[1] < from[1] ? 270 : 90;
  const turns = !["sensor", "meter"].includes(symbol) && (rotate !== 180 || ["pump", "fan"].includes(symbol));
  return { at: /** @type {Pair} */ (level ? [spot[0], from[1]] : [from[0], spot[1]]), rotate: (turns && rotate) || undefined };
}

/** @param {string} kind @param {string} name @param {Pair} [dropped] */
async function take(kind, name, dropped) {
  const at = dropped ?? freeSpot();
  endPipe(false);
  if (kind === "line") {
    if (!connect(name)) beginPipe(name);
  } else if (kind === "template") {
    // Side by side, the mains of templates join.
    const last = sheet.uses.at(-1);
    const [width, height] = setup.templates[name].size;
    const beside = last ? plus(last.at, [setup.templates[last.template]?.size[0] ?? 0, 0]) : /** @type {Pair} */ ([0, 0]);
    add({ uses: [{ template: name, at: dropped ? snapped(minus(dropped, [width / 2, height / 2])) : beside }] });
  } else if (kind === "value") {
    const chosen = await pick(t("editor.value"));
    if (chosen) add({ values: [{ point: chosen.address, at, label: isTemplate ? undefined : chosen.text.slice(0, 80) || undefined }] });
  } else {
    add({ elements: [{ symbol: name, ...seated(name, at), label: name === "text" ? t("symbol." + name) : undefined }] });
  }
  frame.focus({ preventScroll: true });
}

export function startPalette() {
  for (const offer of findAll("[data-offer]")) {
    const [kind, name] = [offer.dataset.offer ?? "", offer.getAttribute("value") ?? ""];
    offer.addEventListener("click", () => take(kind, name));
    offer.addEventListener("pointerdown", (down) => {
      if (!(down instanceof PointerEvent) || down.button !== 0 || kind === "line") return;
      const ghost = /** @type {SVGElement} */ (findAll("svg", offer)[0].cloneNode(true));
      ghost.classList.add("ghost");
      drag(down, ({ x, y }) => {
        ghost.style.translate = `${x}px ${y}px`;
        document.body.append(ghost);
      }, (outcome, up) => {
        ghost.remove();
        if (outcome === "dragged" && frame.contains(document.elementFromPoint(up.x, up.y))) take(kind, name, snapped(spotAt(up)));
      });
    });
  }
}
