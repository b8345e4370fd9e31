// The readings that wait for a person, and the audit trail of corrections: of one meter, or of all.

/** @import { Correction, Finding, Register } from "./types.js" */
import { Failure, get, latest, site, sitePath } from "../api.js";
import { arrange, find, make, root, setText } from "../dom.js";
import { moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { onUpdate } from "../live.js";
import { decide, recordExchange, withdraw } from "./dialogs.js";
import { changeOf, deedOf, effectOf, nameOf, timeOf, verdicts } from "./words.js";

const PAGE = 50;
const EVERY = 30_000;

/** @param {string} text @param {() => void} act */
function button(text, act) {
  if (!("operator" in root.dataset)) return "";
  const element = make("button", "", text);
  element.addEventListener("click", act);
  return element;
}

/** Returns a link to the month of a meter in which something happened. @param {Register & {time: string}} item */
function meterLink(item) {
  const link = make("a", "", site ? nameOf(item) : `${item.site_name} · ${nameOf(item)}`);
  link.href = `${sitePath(item.site)}/meters/${encodeURIComponent(item.address)}?step=day&at=${item.time.slice(0, 10)}`;
  return link;
}

/** @param {Finding} finding @param {Node | string} meter */
const findingRow = (finding, meter) =>
  make("li", "",
    make("span", "name", meter,
      make("span", "", make("span", "tag warning", verdicts[finding.verdict]), " ", make("strong", "", changeOf(finding))),
      make("small", "", `${timeOf(finding)} · ${effectOf(finding)}`)),
    button(t("review.decide"), () => decide(finding)));

/** @param {Correction} correction @param {Node | string} meter */
function correctionRow(correction, meter) {
  const { action, verdict, time, old_serial, new_serial, withdrawn, reason, by, at } = correction;
  return make("li", withdrawn ? "withdrawn" : "",
    make("span", "name", meter,
      make("span", "", make("strong", "", deedOf(correction)), " ", withdrawn ? make("span", "tag", t("review.withdrawn")) : ""),
      make("small", "", [verdict && verdicts[verdict], changeOf(correction), moment(time)].filter(Boolean).join(" · ")),
      make("small", "", old_serial || new_serial ? `${t("exchange.serial")} ${old_serial ?? "–"} → ${new_serial ?? "–"}` : ""),
      make("q", "", reason),
      make("small", "", `${by} · ${moment(at)}`)),
    withdrawn || action === "withdraw" ? "" : button(t("review.withdraw"), () => withdraw(correction)));
}

/**
 * Keeps one of the two lists up, as far as the user has asked for it.
 * @template {Register & {time: string}} T
 * @param {"findings" | "corrections"} name
 * @param {(item: T, meter: Node | string) => HTMLElement} build
 * @param {string} none
 */
function follow(name, build, none) {
  const box = find(`#${name}`);
  const address = box.dataset.address ?? "";
  /** @type {Map<string, HTMLElement>} */
  let rows = new Map();
  let pages = 1;
  let askedAt = 0;
  const load = latest(async (overtaken) => {
    askedAt = Date.now();
    /** @type {T[]} */
    const items = [];
    let cursor = "";
    for (let page = 0; page === 0 || (page < pages && cursor); page++) {
      /** @type {(Record<typeof name, T[]> & {next?: string}) | Failure} */
      const answer = await get(`/meters/${name}`, { site, address, cursor, limit: String(PAGE) });
      if (overtaken()) return;
      if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
      items.push(...answer[name]);
      cursor = answer.next ?? "";
    }
    rows = new Map(items.map((item) => [JSON.stringify(item), rows.get(JSON.stringify(item)) ?? build(item, address ? "" : meterLink(item))]));
    arrange(find("ol", box), [...rows.values()]);
    setText(find(".empty", box), items.length ? "" : none);
    find(".more", box).hidden = !cursor;
  });
  find(".more", box).addEventListener("click", () => {
    pages++;
    load();
  });
  document.addEventListener("corrected", load);
  onUpdate((update) => {
    if (update.snapshot || update.health || Date.now() - askedAt > EVERY) load();
  });
}

// A virtual meter's page has no lists.
if (document.querySelector("#findings")) {
  follow("findings", findingRow, t("review.none"));
  follow("corrections", correctionRow, t("review.no_corrections"));
}
document.querySelector("#record-exchange")?.addEventListener("click", () => {
  recordExchange({ site, address: find("#findings").dataset.address ?? "", unit: find("#record-exchange").dataset.unit ?? "" });
});
