// The list of all overrides. A websocket follows one site only, so it comes from the API.

/** @import { Point } from "./types.js" */
import { Failure, apiURL, get, pointPath } from "./api.js";
import { arrange, find, make, root, setText } from "./dom.js";
import { csvStyle } from "./format.js";
import { t } from "./i18n.js";
import { keepFresh } from "./refresh.js";
import { askToRelease, describeOverride } from "./release.js";
import { showValue } from "./values.js";

const box = find("#overrides");
/** @type {Record<string, string>} */
const siteNames = JSON.parse(box.dataset.sites ?? "{}");
/** Rows are kept while their override is, so that a button keeps the focus. @type {Map<string, HTMLElement>} */
let rows = new Map();

/** @param {Point} point */
function build(point) {
  const origin = `${siteNames[point.site] ?? point.site} · ${point.address}`;
  const href = pointPath(point.address, point.site);
  const row = make("li", "",
    Object.assign(make("a", "name", make("span", "", point.text || point.address), make("small", "", origin)), { href }),
    Object.assign(make("a", "value", make("span", "tags"), make("span", "reading")), { href, tabIndex: -1 }),
    make("p", "", ...(point.override ? describeOverride(point.override) : [])));
  if ("operator" in root.dataset) {
    row.appendChild(make("button", "release", t("override.release"))).addEventListener("click", () => askToRelease(point, origin, refresh));
  }
  return row;
}

const refresh = keepFresh(async (overtaken) => {
  /** @type {{points: Point[]} | Failure} */
  const answer = await get("/overrides");
  if (overtaken()) return;
  const points = answer instanceof Failure ? [] : answer.points;
  rows = new Map(points.map((point) => {
    const key = JSON.stringify([point.site, point.address, point.override]);
    const row = rows.get(key) ?? build(point);
    showValue(find(".value", row), point);
    return [key, row];
  }));
  arrange(find("ul", box), [...rows.values()]);
  find("header", box).hidden = find(".csv", box).hidden = !points.length;
  setText(find("h2", box), t("overrides.count", { Count: points.length }));
  setText(find(".empty", box), answer instanceof Failure ? answer.message : points.length ? "" : t("overrides.none"));
});

find(".csv", box).setAttribute("href", apiURL("/overrides", { format: "csv", style: csvStyle }));
