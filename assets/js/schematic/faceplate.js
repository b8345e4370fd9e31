// The faceplate that a click on a symbol or value opens: a point's value, age, alarms, command, next
// switching and trend, and the symbol's other points.

/** @import { Alarm, Parameters, Point } from "../types.js" */
import { alarmLink, sentence, severityMark } from "../alarm-text.js";
import { Failure, get, now, pointPath, site } from "../api.js";
import { offerCommand } from "../command.js";
import { find, findAll, findAs, make, remember, setText } from "../dom.js";
import { moment } from "../format.js";
import { language, t } from "../i18n.js";
import { onUpdate, points } from "../live.js";
import { keepFresh } from "../refresh.js";
import { askToRelease, describeOverride } from "../release.js";
import { showValue, valueText } from "../values.js";
import { fetchPart } from "./part.js";
import { showSpark } from "./spark.js";

const dialog = findAs("#faceplate", HTMLDialogElement);
const content = find(".content", dialog);
const relative = new Intl.RelativeTimeFormat(language);
/** Ends all that keeps the faceplate up to date. */
let shown = new AbortController();
let turns = 0;
/** The symbol or value that it belongs to. @type {HTMLElement | SVGElement | undefined} */
let origin;

/** @param {string} time */
function ageText(time) {
  const seconds = Math.max(0, (now() - Date.parse(time)) / 1000);
  /** @type {[Intl.RelativeTimeFormatUnit, number][]} */
  const units = [["day", 86_400], ["hour", 3600], ["minute", 60]];
  const [unit, length] = units.find(([, length]) => seconds >= 2 * length) ?? ["second", 1];
  return `${relative.format(-Math.floor(seconds / length), unit)} · ${moment(time)}`;
}

/** @param {string} address @param {AbortSignal} signal */
function followValue(address, signal) {
  const held = find(".held.entry", content);
  const draw = () => {
    const point = points.get(address);
    for (const value of findAll("[data-point]", content)) showValue(value, points.get(value.dataset.point ?? ""));
    setText(find(".age", content), point?.time ? ageText(point.time) : t("quality.unknown"));
    held.hidden = !point?.override;
    if (point?.override) find("p", held).replaceChildren(...describeOverride(point.override));
  };
  onUpdate(draw, signal);
  const ticker = setInterval(draw, 1000);
  signal.addEventListener("abort", () => clearInterval(ticker));
  find(".release", held).addEventListener("click", () => {
    const point = points.get(address);
    if (point) askToRelease(point, address, () => content.querySelector("#command-result")?.replaceChildren());
  });
}

/** @param {string[]} addresses @param {AbortSignal} signal */
function followAlarms(addresses, signal) {
  const list = find(".open-alarms", content);
  let listed = "";
  const refresh = keepFresh(async (overtaken) => {
    /** @type {({alarms: Alarm[]} | Failure)[]} */
    const answers = await Promise.all(addresses.map((point) => get("/alarms", { site, point, open: "true" })));
    if (overtaken() || listed === JSON.stringify(answers)) return;
    listed = JSON.stringify(answers);
    const failure = answers.find((answer) => answer instanceof Failure);
    const alarms = answers.flatMap((answer) => (answer instanceof Failure ? [] : answer.alarms));
    const rows = alarms.map((alarm) => make("li", "", alarmLink(alarm.id, "", severityMark(alarm.severity), make("span", "", sentence(alarm),
      make("small", "", [moment(alarm.last_raised_at), alarm.active ? "" : t("faceplate.cleared"), alarm.acknowledged ? "" : t("faceplate.unacknowledged")].filter(Boolean).join(" · "))))));
    if (failure || !rows.length) rows.push(make("li", "", failure ? failure.message : make("span", "severity none", t("faceplate.no_alarm"))));
    list.replaceChildren(...rows);
  }, signal);
  onUpdate((update) => !update.snapshot && update.tally && refresh(), signal);
}

/** @param {HTMLElement} field @param {string} address @param {AbortSignal} signal */
function followNext(field, address, signal) {
  keepFresh(async (overtaken) => {
    /** @type {Point | Failure} */
    const point = await get(pointPath(address));
    if (overtaken()) return;
    if (point instanceof Failure || !point.next) return setText(field, point instanceof Failure ? point.message : t("point.next_none"));
    const { next, override } = point;
    const blocked = override && (!override.until || Date.parse(override.until) > Date.parse(next.time));
    const by = next.program === "calendar" ? t("point.calendar") : t("point.program", { Name: next.program });
    field.replaceChildren(`${valueText(point, next.value)} · ${moment(next.time)}`, make("small", "", blocked ? t("point.next_blocked") : by));
  }, signal);
}

/** @param {string} address @param {string[]} all */
function siblingRow(address, all) {
  const value = make("span", "value live", make("span", "tags"), make("span", "reading"));
  value.dataset.point = address;
  const button = make("button", "quiet", make("span", "", points.get(address)?.text || address), value);
  button.addEventListener("click", () => open(address, all));
  return make("li", "", button);
}

/** @param {string} address @param {string[]} all the points of its symbol */
async function open(address, all) {
  // What comes of a command must be seen, so its faceplate stays until then.
  if (content.querySelector("[data-result=pending]")) return dialog.show();
  const turn = ++turns;
  const part = await fetchPart(`${pointPath(address)}/faceplate`);
  if (turn !== turns) return;
  // The point's own page says what is wrong, or shows what a phone has kept of it.
  if (part instanceof Failure) return location.assign(pointPath(address));
  shown.abort();
  const { signal } = (shown = new AbortController());
  content.replaceChildren(part);
  find(".siblings", content).append(...all.filter((other) => other !== address).map((other) => siblingRow(other, all)));
  followValue(address, signal);
  followAlarms(all, signal);
  showSpark(find(".spark", content), address, signal);
  if (content.querySelector(".next")) followNext(find(".next", content), address, signal);
  if (content.querySelector("#command")) {
    /** @type {Promise<Parameters | Failure>} */
    const parameters = get(`${pointPath(address)}/parameters`);
    const onParameters = (/** @type {(inForce: Parameters) => void} */ listener) => parameters.then((answer) => signal.aborted || answer instanceof Failure || listener(answer));
    offerCommand(address, () => dialog.show(), onParameters, signal);
  }
  remember({ point: address });
  dialog.show();
  dialog.scrollTop = 0;
  find(".close", dialog).focus();
}

/** @param {HTMLElement | SVGElement} element @param {string} [address] by default its main one */
function openFrom(element, address = element.dataset.faceplate ?? "") {
  origin?.classList.remove("chosen");
  (origin = element).classList.add("chosen");
  dialog.classList.toggle("left", element.getBoundingClientRect().right > innerWidth - 400); // so as not to cover it
  open(address, addressesOf(element));
}

/** @param {HTMLElement | SVGElement} element @returns {string[]} */
const addressesOf = (element) => [...new Set([element.dataset.faceplate ?? "", ...Object.values(JSON.parse(element.dataset.roles ?? "{}"))])];

function close() {
  turns++;
  dialog.close();
  if (!content.querySelector("[data-result=pending]")) shown.abort();
  remember({ point: "" });
  origin?.classList.remove("chosen");
  origin?.focus({ preventScroll: true });
}

/** @param {HTMLElement} drawing */
export function offerFaceplates(drawing) {
  drawing.addEventListener("click", (event) => {
    const element = event.target instanceof Element && event.target.closest("[data-faceplate]");
    if (!(element instanceof SVGElement) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    openFrom(element);
  });
  find(".close", dialog).addEventListener("click", close);
  addEventListener("keydown", (event) => event.key === "Escape" && dialog.open && !document.querySelector(":modal") && close());
  const asked = new URLSearchParams(location.search).get("point") ?? "";
  const element = findAll("[data-faceplate]", drawing).find((candidate) => addressesOf(candidate).includes(asked));
  if (element) onUpdate(() => origin || openFrom(element, asked));
}
