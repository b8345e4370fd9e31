// Draws a trend's steps with uPlot.

/** @import { Limits } from "./types.js" */
/** @import { Step } from "./series.js" */
import uPlot from "../lib/uplot/uPlot.esm.js";
import { colour, plainAxis, timeAxis, timeText } from "./axes.js";
import { find, setText } from "./dom.js";
import { amount } from "./format.js";
import { t } from "./i18n.js";
import { points } from "./live.js";
import { columnsOf } from "./series.js";
import { stepText } from "./track.js";
import { valueText } from "./values.js";

export class Plot {
  /** @type {uPlot | undefined} */
  #chart;
  /** @type {Step[]} */
  #steps = [];
  #end = 0;
  #box;
  #area;
  #address;
  #onZoom;

  /** @param {HTMLElement} box @param {string} address @param {(from: number, to: number) => void} onZoom */
  constructor(box, address, onZoom) {
    this.#box = box;
    this.#area = find(".plot", box);
    this.#address = address;
    this.#onZoom = onZoom;
    new ResizeObserver(() => this.#chart?.setSize(this.#size())).observe(this.#area);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#chart?.redraw(false));
  }

  /** @param {Step[]} steps @param {number} from @param {number} to @param {number} end until when the last step holds */
  draw(steps, from, to, end) {
    this.#steps = steps;
    this.#end = end;
    this.#area.classList.toggle("blank", !steps.length);
    const chart = (this.#chart ??= new uPlot(this.#options(), [[], [], []], this.#area));
    chart.batch(() => {
      chart.setData(columnsOf(steps, end), false);
      chart.setScale("x", { min: from, max: to });
    });
    this.#readOut(chart);
  }

  #size() {
    return { width: this.#area.clientWidth, height: this.#area.clientHeight };
  }

  /** @returns {uPlot.Options} */
  #options() {
    const point = points.get(this.#address);
    const states = point?.states;
    const line = { stroke: () => colour(this.#area, "accent"), width: 1.5, points: { show: false } };
    return {
      ...this.#size(),
      ms: 1,
      legend: { show: false },
      padding: [16, 24, 0, 4],
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 8 }, bind: { dblclick: () => null } },
      scales: states ? { y: { range: [-0.25, states.length - 0.75] } } : {},
      series: [{}, line, line],
      bands: [{ series: [1, 2], fill: () => colour(this.#area, "band") }],
      axes: [
        timeAxis(this.#area),
        {
          ...plainAxis(this.#area),
          ...(states && { splits: states.map((_, i) => i) }),
          values: (_chart, ticks) => ticks.map((value) => valueText(point, value)),
          size: (_chart, texts) => 16 + 7.5 * Math.max(3, ...(texts ?? []).map((text) => text.length)),
        },
      ],
      hooks: {
        draw: [(chart) => this.#drawLimits(chart)],
        setCursor: [(chart) => this.#readOut(chart)],
        setSelect: [(chart) => this.#zoom(chart)],
      },
    };
  }

  /** @param {uPlot} chart */
  #drawLimits(chart) {
    /** @type {Limits} */
    const limits = JSON.parse(this.#box.dataset.limits ?? "{}");
    const { ctx, bbox } = chart;
    for (const name of /** @type {const} */ (["alarm_low", "warning_low", "warning_high", "alarm_high"])) {
      const y = chart.valToPos(limits[name] ?? NaN, "y", true);
      if (!(y >= bbox.top && y <= bbox.top + bbox.height)) continue;
      ctx.save();
      ctx.strokeStyle = colour(this.#area, name.startsWith("alarm") ? "alarm" : "warning");
      ctx.lineWidth = devicePixelRatio;
      ctx.setLineDash([6 * devicePixelRatio, 4 * devicePixelRatio]);
      ctx.beginPath();
      ctx.moveTo(bbox.left, y);
      ctx.lineTo(bbox.left + bbox.width, y);
      ctx.stroke();
      ctx.restore();
    }
  }

  /** Says what held at the cursor, or without one the least and the greatest in view. @param {uPlot} chart */
  #readOut(chart) {
    const point = points.get(this.#address);
    const left = chart.cursor.left ?? -1;
    let text = "";
    if (left >= 0 && this.#steps.length) {
      const time = chart.posToVal(left, "x");
      const step = time <= this.#end ? this.#steps.findLast((step) => step.time <= time) : undefined;
      text = `${timeText(time)}: ${stepText(this.#address, step)}`;
    } else if (!point?.states) {
      const from = chart.scales.x.min ?? 0;
      const inView = this.#steps.filter((_, i) => (this.#steps[i + 1]?.time ?? Infinity) > from);
      const values = inView.flatMap((step) => [step.low, step.high]).filter((value) => value !== null);
      if (values.length) text = t("trend.spread", { Min: amount(Math.min(...values), point?.unit), Max: amount(Math.max(...values), point?.unit) });
    }
    setText(find(".readout", this.#box), text);
  }

  /** @param {uPlot} chart */
  #zoom(chart) {
    const { left, width } = chart.select;
    const [from, to] = [Math.floor(chart.posToVal(left, "x")), Math.ceil(chart.posToVal(left + width, "x"))];
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width > 0) this.#onZoom(from, to);
  }
}
