// The figures of a site's tree of meters.

/** @import { Balance, Finding } from "./types.js" */
import { Failure, get, latest, now, site, sitePath } from "../api.js";
import { find, findAll, setText } from "../dom.js";
import { amount, dateFormat, wallClock } from "../format.js";
import { showFailure } from "../forms.js";
import { language, t } from "../i18n.js";
import { onUpdate } from "../live.js";

const EVERY = 60_000;
const MOST_COUNTED = 99;
const box = find("#tree");
const { from = "", to = "", step = "" } = box.dataset;
const percent = new Intl.NumberFormat(language, { style: "percent" });
let askedAt = 0;

/** @param {HTMLElement | SVGElement} row @param {Map<string, Balance>} balances */
function fill(row, balances) {
  const balance = balances.get(row.dataset.address ?? "");
  const isRemainder = "remainder" in row.dataset;
  const interval = isRemainder ? balance?.remainder : balance?.consumption;
  const value = interval?.value ?? null;
  const running = interval?.quality === "estimated" && Date.parse(interval.to) > now();
  // Sub-meters that count more than their main meter need a look, unless the main one runs backwards.
  const overdrawn = isRemainder && value !== null && value < 0 && (balance?.consumption.value ?? 0) >= 0;
  const quality = running ? t("meter.so_far") : interval && interval.quality !== "measured" ? t("interval." + interval.quality) : "";
  setText(find(".figure strong", row), amount(value, balance?.unit));
  setText(find(".figure small", row), overdrawn ? t("meters.overdrawn") : quality);
  row.classList.toggle("overdrawn", overdrawn);

  const whole = (isRemainder ? balance : balances.get(balance?.parent ?? ""))?.consumption.value;
  const share = value !== null && value >= 0 && whole && whole > 0 ? value / whole : null;
  find(".share", row).hidden = share === null;
  find(".share b", row).style.width = `${100 * Math.min(share ?? 0, 1)}%`;
  setText(find(".share small", row), percent.format(share ?? 0));
}

const load = latest(async (overtaken) => {
  askedAt = Date.now();
  /** @type {{meters: Balance[]} | Failure} */
  const tree = await get(`${sitePath()}/meter-tree`, { from, to });
  if (overtaken()) return;
  showFailure(find(".problem", box), tree);
  const balances = new Map(tree instanceof Failure ? [] : tree.meters.map((balance) => [balance.address, balance]));
  for (const row of findAll("li[data-address]", box)) fill(row, balances);

  /** @type {{findings: Finding[], next?: string} | Failure} */
  const open = await get("/meters/findings", { site, limit: String(MOST_COUNTED) });
  if (overtaken() || open instanceof Failure) return;
  const count = find("#to-review .tag");
  count.hidden = open.findings.length === 0;
  setText(count, `${open.findings.length}${open.next ? "+" : ""}`);
});

/** @type {Record<string, Intl.DateTimeFormatOptions>} */
const periodFormats = { day: { month: "long", year: "numeric" }, month: { year: "numeric" } };
setText(find("#period"), dateFormat(periodFormats[step] ?? { dateStyle: "medium" }).formatRange(wallClock(from), wallClock(to).getTime() - 1));
onUpdate((update) => {
  if (update.snapshot || update.health || Date.now() - askedAt > EVERY) load();
});
