// Shows the document. The server draws the picture, so it is just what will be published; over it lie
// the targets that the pointer and the keyboard work on.

/** @import { Background, Box, Pair, Problem } from "../types.js" */
/** @import { Binding } from "../motion.js" */
import { Failure, apiURL, latest } from "../../api.js";
import { arrange, find, findAll, findAs, make, verbatim } from "../../dom.js";
import { t } from "../../i18n.js";
import { onState, onUpdate, points, watch } from "../../live.js";
import { bindingsOf } from "../motion.js";
import { fetchPart } from "../part.js";
import { offerZoom } from "../zoom.js";
import { boxOf, isFrame } from "./geometry.js";
import { allKeys, apiPath, inLanguage, isTemplate, itemOf, onChange, pagePath, select, selection, setup, sheet, text } from "./model.js";

export const frame = find("#canvas .drawing");
export const svg = findAs("svg", SVGSVGElement, frame);
const picture = findAs("#picture", SVGGElement);
const zoom = offerZoom(frame, find("#canvas .zoom"));
/** @type {Map<string, SVGElement>} */
const targets = new Map();
/** @type {Set<string>} */
const watched = new Set();
/** @type {Binding[]} */
let bindings = [];
/** The items that the picture has, and the document that it was drawn from. */
let drawn = { keys: "", text: "" };
/** @type {Background | undefined} */
export let background;

/** @param {string} tag @param {Record<string, string | number>} attributes @param {SVGElement} [element] to change in place of a new one */
export function shape(tag, attributes, element = document.createElementNS("http://www.w3.org/2000/svg", tag)) {
  for (const [name, value] of Object.entries(attributes)) if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  return element;
}

export const rectangle = (/** @type {Box} */ box, margin = 0) => ({ x: box.left - margin, y: box.top - margin, width: box.right - box.left + 2 * margin, height: box.bottom - box.top + 2 * margin });

/** Returns the spot of the sheet at a spot of the window. @param {{x: number, y: number}} spot @returns {Pair} */
export function spotAt(spot) {
  const { x, y } = new DOMPoint(spot.x, spot.y).matrixTransform(svg.getScreenCTM()?.inverse());
  return [x, y];
}

/** Says what an item is. @param {string} key */
export function nameOf(key) {
  const item = itemOf(key);
  if ("path" in item) return t("pipe." + item.medium);
  const kind = "symbol" in item ? t("symbol." + item.symbol) : "template" in item ? inLanguage(setup.templates[item.template]?.title) || item.template : t("editor.value");
  return [kind, item.label || ("point" in item && item.point)].filter(Boolean).join(": ");
}

/** @param {string} key */
function targetOf(key) {
  const item = itemOf(key);
  const [tag, place] = "path" in item ? ["polyline", { points: item.path.join(" ") }] : ["rect", rectangle(boxOf(item), 3)];
  const kind = isFrame(item) ? "frame" : key.split(":")[0];
  const target = shape(tag, { ...place, class: kind, "data-key": key, tabindex: 0, role: "button", "aria-label": nameOf(key), "aria-pressed": String(selection.has(key)) }, targets.get(key));
  targets.set(key, target);
  return target;
}

/** Returns the handles of a lone selected item: a pipe's corners, or a frame's size. */
function handles() {
  const item = selection.size === 1 ? itemOf([...selection][0]) : undefined;
  const radius = 7 / Math.min(zoom.scale(), 1);
  if (item && "path" in item) return item.path.map(([cx, cy], i) => shape("circle", { cx, cy, r: radius, "data-corner": i }));
  if (!item || !("symbol" in item) || !setup.shapes[item.symbol].sized) return [];
  return [shape("circle", { cx: boxOf(item).right, cy: boxOf(item).bottom, r: radius, "data-size": "" })];
}

/** Moves the picture's items to where they are now, so that a drag need not wait for the server. */
function moveItems() {
  if (drawn.keys !== allKeys().join()) return;
  for (const node of findAll("[data-item]", picture)) {
    const item = itemOf(node.dataset.item ?? "");
    if ("path" in item) for (const line of findAll("polyline", node)) line.setAttribute("points", item.path.join(" "));
    else node.setAttribute("transform", `translate(${item.at.join(" ")})`);
  }
}

function showSheet() {
  const viewBox = `0 0 ${sheet.size.join(" ")}`;
  if (svg.getAttribute("viewBox") !== viewBox) {
    const scale = zoom.scale();
    svg.setAttribute("viewBox", viewBox);
    zoom.set(scale);
  }
  frame.dataset.paper = background ? (sheet.paper ?? (background.dark ? "dark" : "light")) : "";
  const keys = allKeys();
  const framesFirst = [...keys.filter((key) => isFrame(itemOf(key))), ...keys.filter((key) => !isFrame(itemOf(key)))];
  arrange(findAs("#targets", SVGGElement), framesFirst.map(targetOf));
  findAs("#handles", SVGGElement).replaceChildren(...handles());
}

/** @param {Background | undefined} next */
export function showBackground(next) {
  background = next;
  const image = findAs("image", SVGImageElement, svg);
  if (next) image.setAttribute("href", apiURL(`${apiPath}/draft/drawing`, { v: next.digest }));
  else image.removeAttribute("href");
  showSheet();
}

/** A template shows the values of its first use at the site. @param {string} name */
const addressOf = (name) => (isTemplate ? (setup.sample?.[name] ?? "") : name);

function showValues() {
  if (!isTemplate || setup.sample) for (const { draw } of bindings) draw((name) => points.get(addressOf(name)));
}

/** @param {Problem} problem */
function problemRow({ path = "", message, fix }) {
  const key = /^(\w+)\[(\d+)\]/.exec(path)?.slice(1).join(":") ?? "";
  const known = allKeys().includes(key);
  const button = make("button", "notice problem", make("span", "", known ? nameOf(key) : path, verbatim([message, fix].filter(Boolean).join("; "))));
  button.addEventListener("click", () => select(known && allKeys().includes(key) ? [key] : []));
  return make("li", "", button);
}

const redraw = latest(async (overtaken) => {
  const asked = { keys: allKeys().join(), text: text() };
  if (asked.text === drawn.text) return void (picture.ariaBusy = "false");
  picture.ariaBusy = "true";
  const part = await fetchPart(`${pagePath}/preview`, asked.text);
  if (overtaken()) return;
  svg.classList.toggle("undrawn", part instanceof Failure);
  if (part instanceof Failure) return;
  const answer = findAs("svg", SVGSVGElement, part);
  find("#problems").replaceChildren(...JSON.parse(answer.dataset.problems ?? "").map(problemRow));
  picture.ariaBusy = "false";
  if (!("drawn" in answer.dataset)) return void (drawn.text = "");
  drawn = asked;
  picture.replaceChildren(...answer.children);
  bindings = bindingsOf(picture);
  const fresh = bindings.flatMap((binding) => binding.addresses.map(addressOf)).filter((address) => !watched.has(address));
  for (const address of fresh) watched.add(address);
  if (fresh.length) watch(fresh);
  moveItems();
  showValues();
});

export const fit = zoom.fit;

export function startCanvas() {
  let timer = 0;
  onChange((cause) => {
    showSheet();
    if (cause === "selected") return;
    moveItems();
    if (cause === "dragged") return;
    picture.ariaBusy = "true";
    clearTimeout(timer);
    timer = setTimeout(redraw, cause === "typed" ? 150 : 0);
  });
  onUpdate(showValues);
  onState((state) => state === "live" && redraw());
  showBackground(setup.draft?.background);
  zoom.fit();
  // On a phone, the whole sheet would be too small to work on.
  zoom.set(Math.min(Math.max(zoom.scale(), 0.55), 1.2));
  frame.scrollTo(0, 0);
  redraw();
}
