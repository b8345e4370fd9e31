// Draws the tracks that have numbers, with an axis for each unit. uPlot lays out the axes; the lines are
// drawn here, because its series must share their times and tracks do not.

/** @import { Span } from "../span.js" */
/** @import { Run } from "./outline.js" */
import uPlot from "../../lib/uplot/uPlot.esm.js";
import { FONT_FAMILY, colour, plainAxis, timeAxis } from "../axes.js";
import { amount } from "../format.js";
import { extentOf, outline } from "./outline.js";

/** @typedef {{unit: string, pen: string, runs: Run[]}} Curve */

const CHARACTER_WIDTH = 7;
const AXIS_GAP = 5;
/** Leaves room for half of a label of time, and for the units above their axes. */
const MARGIN = 24;

export class Chart {
  /** @type {uPlot | undefined} */
  #chart;
  /** @type {Curve[]} */
  #curves = [];
  /** The axes lie left and right by turns, from the inside out. @type {{unit: string, width: number}[]} */
  #axes = [];
  #area;
  #onLayout;

  /** @param {HTMLElement} area @param {(left: number, width: number) => void} onLayout learns where time runs, in CSS pixels */
  constructor(area, onLayout) {
    this.#area = area;
    this.#onLayout = onLayout;
    new ResizeObserver(() => area.clientWidth && this.#chart?.setSize(this.#size())).observe(area);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#chart?.redraw(false));
  }

  /** @param {Curve[]} curves @param {Span} span */
  draw(curves, span) {
    this.#curves = curves;
    const units = [...new Set(curves.filter(({ runs }) => runs.length).map(({ unit }) => unit))];
    this.#area.classList.toggle("time-only", !curves.length);
    const extents = units.map((unit) => extentOf(this.#curvesOf(unit).flatMap(({ runs }) => runs)));
    /** @type {uPlot.AlignedData} */
    const corners = [[span.from, span.to], ...extents.map(({ low, high }) => [low, high])];
    if (this.#chart && units.length === this.#axes.length && units.every((unit, i) => unit === this.#axes[i].unit)) return this.#chart.setData(corners);
    this.#chart?.destroy();
    this.#axes = units.map((unit) => ({ unit, width: 0 }));
    this.#chart = new uPlot(this.#options(), corners, this.#area);
  }

  #size() {
    return { width: this.#area.clientWidth, height: this.#area.clientHeight };
  }

  /** @param {string} unit */
  #curvesOf(unit) {
    return this.#curves.filter((curve) => curve.unit === unit);
  }

  /** An axis of one curve has its colour. @param {string} unit */
  #axisColour(unit) {
    const curves = this.#curvesOf(unit);
    return colour(this.#area, curves.length === 1 ? curves[0].pen : "muted");
  }

  /** @returns {uPlot.Options} */
  #options() {
    return {
      ...this.#size(),
      ms: 1,
      legend: { show: false },
      cursor: { show: false },
      padding: [MARGIN, this.#axes.length > 1 ? 4 : MARGIN, 0, this.#axes.length > 0 ? 4 : MARGIN],
      series: [{}, ...this.#axes.map((_, i) => ({ scale: `y${i}`, paths: () => null, points: { show: false } }))],
      axes: [timeAxis(this.#area), ...this.#axes.map((_, i) => this.#valueAxis(i))],
      hooks: { draw: [(chart) => this.#paint(chart)] },
    };
  }

  /** @param {number} i @returns {uPlot.Axis} */
  #valueAxis(i) {
    const axis = this.#axes[i];
    return {
      ...plainAxis(this.#area),
      ...(i > 0 && { grid: { show: false } }),
      scale: `y${i}`,
      side: i % 2 ? 1 : 3,
      gap: AXIS_GAP,
      stroke: () => this.#axisColour(axis.unit),
      values: (_chart, ticks) => ticks.map((value) => amount(value)),
      size: (_chart, texts) => (axis.width = 2 * AXIS_GAP + CHARACTER_WIDTH * Math.max(axis.unit.length, ...(texts ?? []).map((text) => text.length))),
    };
  }

  /** @param {uPlot} chart */
  #paint(chart) {
    const { ctx, bbox } = chart;
    const [left, width] = [bbox.left / uPlot.pxRatio, bbox.width / uPlot.pxRatio];
    const taken = [0, 0];
    ctx.save();
    ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
    Object.assign(ctx, { font: `600 12px ${FONT_FAMILY}`, textBaseline: "top", lineWidth: 1.5, lineJoin: "round" });
    for (const [i, axis] of this.#axes.entries()) {
      const outwards = taken[i % 2] + AXIS_GAP;
      taken[i % 2] += axis.width;
      Object.assign(ctx, { fillStyle: this.#axisColour(axis.unit), textAlign: i % 2 ? "left" : "right" });
      ctx.fillText(axis.unit, i % 2 ? left + width + outwards : left - outwards, 2);
      for (const curve of this.#curvesOf(axis.unit)) this.#paintCurve(chart, curve, `y${i}`);
    }
    ctx.restore();
    this.#onLayout(left, width);
  }

  /** @param {uPlot} chart @param {Curve} curve @param {string} scale */
  #paintCurve(chart, { pen, runs }, scale) {
    const { ctx } = chart;
    const along = (/** @type {string} */ key) => (/** @type {number} */ value) => chart.valToPos(value, key, true) / uPlot.pxRatio;
    const { line, band, rings } = outline(runs, along("x"), along(scale), 2.5);
    ctx.strokeStyle = ctx.fillStyle = colour(this.#area, pen);
    ctx.globalAlpha = 0.18;
    ctx.fill(new Path2D(band));
    ctx.globalAlpha = 1;
    ctx.stroke(new Path2D(line + rings));
  }
}
