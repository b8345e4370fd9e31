// What the load page's charts share.

import uPlot from "../../lib/uplot/uPlot.esm.js";
import { find, setText } from "../dom.js";
import { amount } from "../format.js";

export const SLOTS = 96;
const FONT = `12px ${getComputedStyle(document.body).fontFamily}`;

/** Writes a quarter hour's place on the clock. @param {number} slot */
export const clock = (slot) => [Math.floor(slot / 4), (slot % 4) * 15].map((n) => String(n).padStart(2, "0")).join(":");

/** Resolves a colour of the theme, which a canvas cannot do itself. @param {HTMLElement} area @param {string} name */
export function colour(area, name) {
  area.style.color = `var(--${name})`;
  return getComputedStyle(area).color;
}

/** Returns an axis's labels of amounts. @param {string} unit @returns {uPlot.Axis} */
export const amountAxis = (unit) => ({
  values: (_chart, ticks) => ticks.map((value) => amount(value, unit, true)),
  size: (_chart, texts) => 16 + 7 * Math.max(3, ...(texts ?? []).map((text) => text.length)),
});

/**
 * Draws a chart into a card, and keeps it fitting the card and the theme.
 * @param {HTMLElement} card
 * @param {uPlot.AlignedData} data
 * @param {Omit<uPlot.Options, "width" | "height">} options
 * @param {(chart: uPlot) => string} readOut says what is at the cursor
 */
export function draw(card, data, options, readOut) {
  const area = find(".plot", card);
  const size = () => ({ width: area.clientWidth, height: area.clientHeight });
  const look = { stroke: () => colour(area, "muted"), font: FONT, grid: { stroke: () => colour(area, "rule"), width: 1 }, ticks: { show: false } };
  const chart = new uPlot({
    ...size(),
    legend: { show: false },
    padding: [16, 24, 0, 4],
    ...options,
    axes: options.axes?.map((axis, i) => ({ ...look, ...(i === 0 && { size: 32 }), ...axis })),
    hooks: { ...options.hooks, setCursor: [(chart) => setText(find(".readout", card), (chart.cursor.left ?? -1) < 0 ? "" : readOut(chart))] },
  }, data, area);
  new ResizeObserver(() => chart.setSize(size())).observe(area);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => chart.redraw(false));
}
