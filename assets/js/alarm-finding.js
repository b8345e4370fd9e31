// The trends that show a plant check's finding, all over the same span.

import { Failure, now, pointPath } from "./api.js";
import { find, setText } from "./dom.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";
import { Plot } from "./plot.js";
import { stepsOf } from "./series.js";
import { fetchHistory } from "./track.js";

const finding = find("#finding");
const from = Number(finding.dataset.from);

const trends = [...finding.querySelectorAll("section")].map((box) => {
  const address = box.dataset.address ?? "";
  // Zooming leads to the point's own page, which has the means to come back out.
  const zoom = (/** @type {number[]} */ ...ends) => {
    const [from, to] = ends.map((time) => new Date(time).toISOString());
    location.href = `${pointPath(address)}?${new URLSearchParams({ from, to })}`;
  };
  return { box, address, plot: new Plot(box, address, zoom) };
});

onUpdate(async (update) => {
  if (!update.snapshot) return;
  const to = Math.max(Number(finding.dataset.to) || now(), from + 60_000);
  for (const { box, address, plot } of trends) {
    const history = await fetchHistory(address, from, to);
    const steps = history instanceof Failure ? [] : stepsOf(history, from);
    const empty = steps.every((step) => step.low === null);
    setText(find(".empty", box), history instanceof Failure ? history.message : empty ? t("trend.empty") : "");
    plot.draw(empty ? [] : steps, from, to, Math.min(to, now()));
  }
});
