// The building nodes of the page's site, or of all.

import { Failure, get, site, sitePath } from "./api.js";
import { arrange, find, make, setText, verbatim } from "./dom.js";
import { NO_VALUE, amount, moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";
import { keepFresh } from "./refresh.js";

/**
 * @typedef {object} Node
 * @property {string} site
 * @property {string} site_name
 * @property {"connected" | "resting" | "cut_off"} state
 * @property {string | null} last_contact
 * @property {string} [next_call]
 * @property {string} [version]
 * @property {string} [platform]
 * @property {string} [address]
 * @property {number} backlog
 * @property {number} [clock_offset]
 * @property {string} [problem]
 */

const box = find("#nodes");
const STATES = { connected: () => t("node.connected"), resting: () => t("node.resting"), cut_off: () => t("node.cut_off") };
/** Rows are kept, so that a link keeps the focus. @type {Map<string, HTMLElement>} */
let rows = new Map();

/** @param {string} label @param {string} value */
const fact = (label, value) => make("p", "", make("small", "", label), make("span", "", value));

/** @param {Node} node */
function rowOf(node) {
  const row = rows.get(node.site) ?? make("li", "", Object.assign(make("a", "name", node.site_name), { href: sitePath(node.site) }), make("div", ""));
  row.dataset.state = node.state;
  find("div", row).replaceChildren(
    make("p", "", make("strong", node.state === "cut_off" ? "severity alarm" : "severity none", STATES[node.state]()),
      make("small", "", node.state === "resting" ? t("node.next_call", { Time: moment(node.next_call) }) : ""), verbatim(node.problem)),
    fact(t("node.last_contact"), moment(node.last_contact)),
    fact(t("node.backlog"), node.last_contact ? amount(node.backlog) : NO_VALUE),
    fact(t("node.clock"), node.clock_offset === undefined ? NO_VALUE : amount(Math.round(node.clock_offset * 10) / 10 || 0, "s")),
    fact([node.platform, node.address].filter(Boolean).join(" · ") || t("node.version"), node.version ?? NO_VALUE));
  return row;
}

const refresh = keepFresh(async (overtaken) => {
  /** @type {{nodes: Node[]} | Failure} */
  const answer = await get("/nodes", site ? { site } : {});
  if (overtaken()) return;
  rows = new Map((answer instanceof Failure ? [] : answer.nodes).map((node) => [node.site, rowOf(node)]));
  arrange(find("ul", box), [...rows.values()]);
  setText(find(".empty", box), answer instanceof Failure ? answer.message : rows.size ? "" : site ? t("node.none") : t("nodes.none"));
});

onUpdate((update) => update.node && refresh());
