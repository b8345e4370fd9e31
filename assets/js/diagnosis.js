// How a device's or gateway's line is doing. The page's address is also the line's path in the API.

import { Failure, get, pointPath } from "./api.js";
import { find, make, setText, verbatim } from "./dom.js";
import { NO_VALUE, amount, moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";

/**
 * @typedef {{count: number, last: number, mean: number, longest: number, classes: {up_to?: number, count: number}[]}} Responses
 * @typedef {object} Diagnosis
 * @property {{state: string, since: string, reason?: string}} [device]
 * @property {{serving?: string, since: string, reason?: string}} [gateway]
 * @property {number} sent
 * @property {number} received
 * @property {number} timeouts
 * @property {number} errors
 * @property {number} discarded
 * @property {number} outages
 * @property {string} [last_problem]
 * @property {string} [last_problem_at]
 * @property {Responses} [responses]
 * @property {{point: string, source: string, reason: string}[]} [faults]
 * @typedef {{number: number, time: string, sent: boolean, hex: string, words: string}} Frame
 */

const EVERY = 1000;
const MAX_FRAMES = 300;
const COUNTS = /** @type {const} */ (["sent", "received", "timeouts", "errors", "discarded", "outages"]);

/** @param {string} name @param {string} text */
const setFigure = (name, text) => setText(find(`[data-figure="${name}"]`), text);

/** @param {Diagnosis} diagnosis */
function showState({ device, gateway, last_problem, last_problem_at }) {
  const line = device ?? gateway;
  const well = device ? device.state !== "away" : !!gateway?.serving;
  const words = device ? t("device." + device.state) : gateway?.serving ? t("diagnosis.serving", { Address: gateway.serving }) : t("diagnosis.not_serving");
  find("#line-state").replaceChildren(
    make("strong", well ? "severity none" : "severity alarm", words), make("small", "", t("device.since", { Time: moment(line?.since) })), verbatim(line?.reason));
  find("#last-problem").replaceChildren(...(last_problem ? [t("diagnosis.last_problem", { Time: moment(last_problem_at) }), verbatim(last_problem)] : []));
}

/** @param {Responses | undefined} responses */
function showResponses(responses) {
  find("#responses").hidden = !responses;
  if (!responses) return;
  for (const name of /** @type {const} */ (["last", "mean", "longest"])) setFigure(name, amount(responses[name], "ms", true));
  find("#responses .classes").replaceChildren(...responses.classes.flatMap(({ up_to, count }, i) => {
    const label = up_to ? `≤ ${amount(up_to, "ms")}` : `> ${amount(responses.classes[i - 1].up_to ?? 0, "ms")}`;
    const bar = Object.assign(make("meter", ""), { max: responses.count, value: count, ariaLabel: label });
    return count ? [make("li", "", make("span", "", label), bar, make("span", "", amount(count)))] : [];
  }));
}

let shownFaults = "";

/** @param {NonNullable<Diagnosis["faults"]>} faults */
function showFaults(faults) {
  if (shownFaults === JSON.stringify(faults)) return;
  shownFaults = JSON.stringify(faults);
  find("#faults").hidden = !faults.length;
  find("#faults ul").replaceChildren(...faults.map(({ point, source, reason }) =>
    make("li", "", Object.assign(make("a", "name", `${point} · ${source}`, verbatim(reason)), { href: pointPath(point) }))));
}

async function loadDiagnosis() {
  /** @type {Diagnosis | Failure} */
  const answer = await get(`${location.pathname}/diagnosis`);
  showFailure(find("#diagnosis-problem"), answer);
  for (const name of COUNTS) setFigure(name, answer instanceof Failure ? NO_VALUE : amount(answer[name]));
  if (answer instanceof Failure) {
    find("#line-state").replaceChildren(t("mark.unknown"));
    return showResponses(undefined);
  }
  showState(answer);
  showResponses(answer.responses);
  showFaults(answer.faults ?? []);
}

const trace = document.querySelector("#trace");
/** The newest first. @type {Frame[]} */
let frames = [];
let paused = false;

/** @param {Frame} frame */
const clockOf = (frame) => frame.time.replace(/^.*T([\d:]{8})\.?(\d*).*$/, (_, clock, fraction) => `${clock}.${fraction.padEnd(3, "0")}`);

/** @param {Frame} frame */
function frameRow(frame) {
  return make("li", frame.sent ? "sent" : "received",
    make("span", "time", clockOf(frame)),
    make("span", "way", frame.sent ? t("diagnosis.frame_sent") : t("diagnosis.frame_received")),
    Object.assign(make("span", "words", frame.words), { lang: "en" }),
    make("code", "", frame.hex));
}

async function loadFrames() {
  if (!trace || paused) return;
  const last = frames[0]?.number ?? 0;
  /** @type {{frames: Frame[]} | Failure} */
  const answer = await get(`${location.pathname}/frames`, { after: String(last) });
  if (answer instanceof Failure || paused || !answer.frames.length) return;
  const list = find("ol", trace);
  const fresh = answer.frames.slice(-MAX_FRAMES).reverse();
  const skipped = last && fresh[fresh.length - 1].number !== last + 1;
  list.prepend(...fresh.map(frameRow), ...(skipped ? [make("li", "muted", t("diagnosis.skipped"))] : []));
  while (list.children.length > MAX_FRAMES) list.lastElementChild?.remove();
  frames = [...fresh, ...frames].slice(0, MAX_FRAMES);
  find(".empty", trace).hidden = true;
}

if (trace) {
  const pause = find("#trace-pause");
  pause.addEventListener("click", () => pause.setAttribute("aria-pressed", String((paused = !paused))));
  find("#trace-save").addEventListener("click", () => {
    const lines = frames.map((frame) => `${frame.number}\t${frame.time}\t${frame.sent ? ">" : "<"}\t${frame.hex}\t${frame.words}\n`).reverse();
    const href = URL.createObjectURL(new Blob(lines, { type: "text/plain" }));
    Object.assign(make("a", ""), { href, download: "trace.txt" }).click();
    URL.revokeObjectURL(href);
  });
}

async function keepLoading() {
  if (!document.hidden) await Promise.all([loadDiagnosis(), loadFrames()]);
  setTimeout(keepLoading, EVERY);
}

keepLoading();
