// A point's page: its status in words, its trend, and its commands.

import { offerCommand } from "./command.js";
import { showCommandRecord } from "./command-record.js";
import { find, make, setText, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, points } from "./live.js";
import { showTrend } from "./trend.js";
import { valueText } from "./values.js";

const address = find("#point").dataset.address ?? "";

onUpdate((update) => {
  if (!update.snapshot && !update.points.length) return;
  const point = points.get(address);
  const words = [t("quality." + (point?.quality ?? "unknown")), ...(point?.flags ?? []).map((flag) => t("flag." + flag))];
  find("#status").replaceChildren(...words.map((text) => make("div", "", text)), verbatim(point?.reason));
  setText(find("#heard"), moment(point?.time ?? null));
  const nominal = document.querySelector("#nominal");
  if (nominal) setText(nominal, valueText(point, point?.nominal));
});

showTrend(address);
if (document.querySelector("#commands")) {
  const refreshRecord = showCommandRecord(address);
  if (document.querySelector("#command")) offerCommand(address, refreshRecord);
}
