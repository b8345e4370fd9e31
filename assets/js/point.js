// A point's page: its status in words, its trend, its commands and its parameters.

/** @import { Point } from "./types.js" */
import { Failure, get, pointPath } from "./api.js";
import { offerCommand } from "./command.js";
import { find, make, setText, verbatim } from "./dom.js";
import { amount, moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, points } from "./live.js";
import { onParameters } from "./parameters.js";
import { showCommands, showLog } from "./point-records.js";
import { keepFresh } from "./refresh.js";
import { askToRelease, describeOverride } from "./release.js";
import { showTrend } from "./trend.js";
import { valueText } from "./values.js";

const address = find("#point").dataset.address ?? "";
const MASKS = ["", t("point.masked_values"), t("point.masked_plant_faults"), t("point.masked_all")];

/** @param {Point | undefined} point */
function showStatus(point) {
  const quality = point?.hidden ? t("point.hidden") : t("quality." + (point?.quality ?? "unknown"));
  const words = [quality, ...(point?.flags ?? []).map((flag) => t("flag." + flag)), MASKS[point?.mask ?? 0]];
  find("#status").replaceChildren(...words.map((text) => make("div", "", text)), verbatim(point?.reason));
  setText(find("#heard"), moment(point?.time ?? null));
  find("#override").hidden = !point?.override;
  if (point?.override) find("#override p").replaceChildren(...describeOverride(point.override));
}

/** @param {string} id */
const programName = (id) => (id === "calendar" ? t("point.calendar") : t("point.program", { Name: id }));

/** Shows a value with who sets it, and when. @param {string} selector @param {string} value @param {string} who @param {string} time */
function showSetting(selector, value, who, time) {
  find(selector).replaceChildren(value, make("small", "", who), make("small", "", moment(time)));
}

/** @param {Point} point */
const heldAtNext = ({ next, override }) => next && override && (!override.until || Date.parse(override.until) > Date.parse(next.time));

function followSettings() {
  const refreshNext = keepFresh(async (overtaken) => {
    /** @type {Point | Failure} */
    const point = await get(pointPath(address));
    if (overtaken()) return;
    if (point instanceof Failure) setText(find("#next"), point.message);
    else if (!point.next) setText(find("#next"), t("point.next_none"));
    else showSetting("#next", valueText(point, point.next.value), programName(point.next.program), point.next.time);
    if (!(point instanceof Failure) && heldAtNext(point)) find("#next").append(make("small", "blocked", t("point.next_blocked")));
  });
  let shown = "";
  onUpdate(() => {
    const point = points.get(address);
    const setting = JSON.stringify([point?.nominal, point?.set_by, point?.override]);
    if (setting === shown) return;
    if (shown) for (const refresh of [refreshNext, refreshCommands, refreshLog]) refresh?.();
    shown = setting;
    const by = point?.set_by;
    if (by) showSetting("#nominal", valueText(point, point.nominal), by.program ? programName(by.name) : by.name, by.time);
    else setText(find("#nominal"), valueText(point, null));
  });
}

onUpdate((update) => {
  if (update.snapshot || update.points.length) showStatus(points.get(address));
});

onParameters(({ limits = {} }) => {
  find("#trend").dataset.limits = JSON.stringify(limits);
  /** @type {[string, number | undefined][]} */
  const all = [
    [t("limit.alarm_high"), limits.alarm_high], [t("limit.warning_high"), limits.warning_high],
    [t("limit.warning_low"), limits.warning_low], [t("limit.alarm_low"), limits.alarm_low],
  ];
  const unit = points.get(address)?.unit;
  find("#limits").replaceChildren(...all.flatMap(([name, value]) => (value === undefined ? [] : [make("dt", "", name), make("dd", "", amount(value, unit))])));
});

showTrend(address);
const refreshLog = showLog(address);
const refreshCommands = document.querySelector("#commands") ? showCommands(address) : undefined;
if (document.querySelector("#nominal")) followSettings();
if (document.querySelector("#command")) offerCommand(address, () => refreshCommands?.(), onParameters);

find("#override .release").addEventListener("click", () => {
  const point = points.get(address);
  if (point) askToRelease(point, address, () => document.querySelector("#command-result")?.replaceChildren());
});
