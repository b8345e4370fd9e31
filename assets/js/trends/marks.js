// The alarms and commands of the points in view: loads them, marks them above the chart and lists them.

/** @import { Command, JournalEntry } from "../types.js" */
/** @import { Span } from "../span.js" */
import { alarmLink, eventText, sentence } from "../alarm-text.js";
import { Failure, get, pointPath, site } from "../api.js";
import { timeText } from "../axes.js";
import { arrange, find, make, setText } from "../dom.js";
import { t } from "../i18n.js";
import { points } from "../live.js";
import { changeText, outcome } from "../point-records.js";
import { iso } from "../span.js";

/** @typedef {{id: string, time: number, kind: typeof KINDS[number], text: string, note: string, alarm?: number}} Mark */
/** cut: there are more than the API gives at once. @typedef {{marks: Mark[], cut: boolean, failure?: Failure}} Found */

/** Where marks crowd, the first of these shows. */
const KINDS = /** @type {const} */ (["alarm", "warning", "failed", "command", "cleared"]);
const MARKED_EVENTS = ["raised", "worsened", "eased", "cleared"];
/** In pixels. */
const MARK_WIDTH = 12;
const PAGE = 10;

/** @param {JournalEntry} event @returns {Mark} */
const alarmMark = (event) => ({
  id: `event ${event.id}`, time: Date.parse(event.time), kind: event.kind === "cleared" ? "cleared" : event.severity,
  text: sentence(event), note: eventText(event), alarm: event.alarm,
});

/** @param {string} address @param {Command} command @returns {Mark} */
function commandMark(address, command) {
  const point = points.get(address);
  return {
    id: `command ${command.id}`, time: Date.parse(command.time), kind: ["done", "pending"].includes(command.result) ? "command" : "failed",
    text: `${point?.text || address}: ${changeText(command, point?.unit)}`, note: [command.by, outcome(command)].filter(Boolean).join(" · "),
  };
}

/** @param {string} address @param {Record<string, string>} span @returns {Promise<Found>} */
async function fetchAlarms(address, span) {
  /** @type {{events: JournalEntry[], next?: string} | Failure} */
  const page = await get("/alarms/journal", { site, point: address, ...span });
  if (page instanceof Failure) return { marks: [], cut: false, failure: page };
  return { marks: page.events.filter(({ kind }) => MARKED_EVENTS.includes(kind)).map(alarmMark), cut: Boolean(page.next) };
}

/** @param {string} address @param {Record<string, string>} span @returns {Promise<Found>} */
async function fetchCommands(address, span) {
  /** @type {{commands: Command[], next?: string} | Failure} */
  const page = await get(`${pointPath(address)}/commands`, span);
  if (page instanceof Failure) return { marks: [], cut: false, failure: page };
  return { marks: page.commands.map((command) => commandMark(address, command)), cut: Boolean(page.next) };
}

/** @param {string[]} addresses @param {number} from @param {number} [to] @returns {Promise<Found>} */
export async function fetchMarks(addresses, from, to) {
  const span = { from: iso(from), to: to === undefined ? "" : iso(to) };
  const known = addresses.filter((address) => points.has(address));
  const all = await Promise.all(known.flatMap((address) => [fetchAlarms(address, span), fetchCommands(address, span)]));
  return { marks: all.flatMap(({ marks }) => marks), cut: all.some(({ cut }) => cut), failure: all.find(({ failure }) => failure)?.failure };
}

/** @param {Mark} mark */
export const describeMark = ({ text, note, time }) => [text, make("small", "", `${timeText(time)} · ${note}`)];

/** @param {Pick<Mark, "kind">} mark */
export const symbolOf = ({ kind }) => make("i", `mark ${kind}`);

export class Marks {
  /** Whether the marks are those of another span, or of other points. */
  outdated = true;
  /** Newest first. @type {Found} */
  #found = { marks: [], cut: false };
  /** @type {Mark[]} */
  #inView = [];
  /** Rows are kept, so that a live chart does not take them from under the pointer. @type {Map<string, HTMLElement>} */
  #rows = new Map();
  #listed = PAGE;
  #box = find("#marks");
  #onPick;

  /** @param {(time: number) => void} onPick */
  constructor(onPick) {
    this.#onPick = onPick;
    find(".more", this.#box).addEventListener("click", () => {
      this.#listed += 5 * PAGE;
      this.#list();
    });
  }

  /** @param {Found} found */
  set(found) {
    this.outdated = false;
    this.#found = { ...found, marks: found.marks.toSorted((a, b) => b.time - a.time) };
  }

  /** Adds recent marks. A command may have its result by now. @param {Found} recent */
  add(recent) {
    if (this.outdated) return;
    const byID = new Map([...this.#found.marks, ...recent.marks].map((mark) => [mark.id, mark]));
    this.set({ marks: [...byID.values()], cut: this.#found.cut || recent.cut, failure: this.#found.failure ?? recent.failure });
  }

  /** Returns the marks that are drawn at about a time. @param {number} time @param {number} pixel its length of time */
  near(time, pixel) {
    return this.#inView.filter((mark) => Math.abs(mark.time - time) <= MARK_WIDTH * pixel);
  }

  /** @param {Span} span @param {number} width in pixels */
  draw({ from, to }, width) {
    this.#inView = this.#found.marks.filter(({ time }) => time >= from && time <= to);
    /** @type {Map<number, HTMLElement>} */
    const places = new Map();
    for (const mark of this.#inView.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))) {
      const left = ((mark.time - from) / (to - from)) * width;
      const place = Math.floor(left / MARK_WIDTH);
      if (places.has(place)) continue;
      const pin = make("span", `pin ${mark.kind}`, symbolOf(mark));
      pin.style.left = `${left}px`;
      places.set(place, pin);
    }
    find("#pins").replaceChildren(...places.values());
    this.#list();
  }

  #list() {
    this.#rows = new Map(this.#inView.slice(0, this.#listed).map((mark) => {
      const key = JSON.stringify(mark);
      return [key, this.#rows.get(key) ?? this.#row(mark)];
    }));
    arrange(find("ul", this.#box), [...this.#rows.values()]);
    find(".more", this.#box).hidden = this.#inView.length <= this.#listed;
    const lacking = this.#found.failure ? `${t("trends.marks_failed")} ${this.#found.failure.message}` : this.#found.cut ? t("trends.marks_cut") : "";
    setText(find("#marks-lacking"), lacking);
    setText(find(".empty", this.#box), this.#inView.length || lacking ? "" : this.outdated ? "…" : t("trends.marks_none"));
  }

  /** @param {Mark} mark */
  #row(mark) {
    const name = mark.alarm ? alarmLink(mark.alarm, "name", ...describeMark(mark)) : make("span", "name", ...describeMark(mark));
    const pick = make("button", "quiet", t("trends.zoom_to"));
    pick.addEventListener("click", () => this.#onPick(mark.time));
    return make("li", "", symbolOf(mark), name, pick);
  }
}
