// The trend on a point's page.

/** @import { Span } from "./span.js" */
import { apiURL, latest, pointPath, sitePath } from "./api.js";
import { find, findAll, remember, setText } from "./dom.js";
import { csvStyle } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";
import { Plot } from "./plot.js";
import { askedSpan, between, iso, lasting, spanFields } from "./span.js";
import { Track } from "./track.js";

/** @param {string} address */
export function showTrend(address) {
  const box = find("#trend");
  const buttons = findAll(".choices button", box);
  const plot = new Plot(box, address, (from, to) => show(between(from, to)));
  const track = new Track(address);

  function draw() {
    const { from, to, range } = askedSpan();
    const empty = track.steps.every((step) => step.low === null);
    setText(find(".empty", box), track.failure?.message ?? (empty ? t("trend.empty") : ""));
    plot.draw(empty ? [] : track.steps, from, to, track.end);
    // Without an end, the file also has what arrives until the click.
    find(".csv", box).setAttribute("href", apiURL(`${pointPath(address)}/history`, { from: iso(from), to: range ? "" : iso(to), format: "csv", style: csvStyle }));
  }

  const load = latest(async (overtaken) => {
    const span = askedSpan();
    for (const button of buttons) button.setAttribute("aria-pressed", String(button.getAttribute("value") === span.range));
    const query = Object.entries({ point: address, ...spanFields(span) }).filter(([, value]) => value);
    find(".compare", box).setAttribute("href", `${sitePath()}/trends?${new URLSearchParams(query)}`);
    box.ariaBusy = "true";
    await track.load(span, overtaken);
    if (overtaken()) return;
    box.ariaBusy = "false";
    draw();
  });

  /** @param {Span} span */
  function show(span) {
    remember(spanFields(span));
    load();
  }

  for (const button of buttons) button.addEventListener("click", () => show(lasting(button.getAttribute("value") ?? "")));

  onUpdate((update) => {
    if (track.follow(update)) load();
    else if (askedSpan().range && box.ariaBusy === "false") draw();
  });
}
