// A dry run's commands along the site's clock, a row for each point.

/** @import { DryCommand } from "./types.js" */
import { make } from "../dom.js";
import { dateFormat, moment, wallClock } from "../format.js";
import { pointAt, pointTitle, valueText } from "./catalog.js";

const HOUR = 3_600_000;
/** More bars than this cannot be told apart in a row. */
const SLOTS = 1000;
const TICKS = [
  ...[1, 3, 6].map((hours) => ({ every: hours * HOUR, format: dateFormat({ hour: "2-digit", minute: "2-digit" }) })),
  { every: 24 * HOUR, format: dateFormat({ weekday: "short", day: "numeric" }) },
  ...[2, 7, 14, 30, 61].map((days) => ({ every: days * 24 * HOUR, format: dateFormat({ day: "numeric", month: "short" }) })),
  ...[183, 365, 730].map((days) => ({ every: days * 24 * HOUR, format: dateFormat({ month: "short", year: "2-digit" }) })),
];

/** @param {DryCommand[]} commands by time @param {string} from a time on the site's clock @param {string} to */
export function timeline(commands, from, to) {
  const [start, end] = [wallClock(from).getTime(), wallClock(to).getTime()];
  const share = (/** @type {number} */ time) => (time - start) / (end - start);
  const placed = (/** @type {HTMLElement} */ element, /** @type {number} */ first, last = first) => {
    element.style.setProperty("--from", String(share(first)));
    element.style.setProperty("--to", String(share(last)));
    return element;
  };
  const { every, format } = TICKS.find((tick) => (end - start) / tick.every <= 8) ?? TICKS[TICKS.length - 1];
  /** @type {number[]} */
  const ticks = [];
  for (let time = Math.ceil(start / every) * every; time < end; time += every) ticks.push(time);

  /** @type {Map<string, DryCommand[]>} */
  const byPoint = new Map(commands.map(({ point }) => [point, []]));
  for (const command of commands) byPoint.get(command.point)?.push(command);
  const rows = [...byPoint].flatMap(([point, own]) => {
    const low = pointAt(point)?.states ? 0 : own.reduce((least, { value }) => Math.min(least, value), Infinity);
    const high = own.reduce((most, { value }) => Math.max(most, value), low);
    const track = make("div", "track", ...ticks.map((time) => placed(make("span", "rule"), time)));
    let lastSlot = -1;
    own.forEach(({ time, value }, i) => {
      const [first, last] = [wallClock(time).getTime(), own[i + 1] ? wallClock(own[i + 1].time).getTime() : end];
      const slot = Math.floor(share(last) * SLOTS) * 2 + Number(value > low);
      if (Math.floor(share(first) * SLOTS) === Math.floor(share(last) * SLOTS) && (value === low || slot === lastSlot)) return;
      lastSlot = slot;
      const text = valueText(point, String(value));
      const bar = track.appendChild(placed(Object.assign(make("span", value > low ? "bar" : "rest", make("span", "label", text)), { title: `${moment(time)} ${text}` }), first, last));
      bar.style.setProperty("--height", String((value - low) / (high - low || 1)));
    });
    return [make("span", "name", pointTitle(point)), track];
  });
  return rows.length ? [make("div", "hours", ...ticks.map((time) => placed(make("span", "", format.format(time)), time))), ...rows] : [];
}
