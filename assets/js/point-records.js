// A point's commands and its lines in the site's log, newest first.

/** @import { Command } from "./types.js" */
import { Failure, get, pointPath, sitePath } from "./api.js";
import { find, make, setText } from "./dom.js";
import { amount, moment } from "./format.js";
import { t } from "./i18n.js";
import { points } from "./live.js";
import { keepFresh } from "./refresh.js";

const PAGE = 10;

/** Says what came of a command. @param {Command} command */
export const outcome = (command) => t("result." + command.result, { Reason: command.refusal ? t("refusal." + command.refusal) : "" });

/**
 * Keeps a list up to date, and returns a function that does so at once.
 * @template {{next?: string}} Page
 * @param {HTMLElement} box
 * @param {(limit: string) => Promise<Page | Failure>} fetchPage
 * @param {(page: Page) => HTMLElement[]} rowsOf
 * @param {string} noneText
 */
function showList(box, fetchPage, rowsOf, noneText) {
  let length = PAGE;
  const refresh = keepFresh(async (overtaken) => {
    const answer = await fetchPage(String(length));
    if (overtaken()) return;
    if (answer instanceof Failure) return setText(find(".empty", box), answer.message);
    const rows = rowsOf(answer);
    find("ul", box).replaceChildren(...rows);
    find(".more", box).hidden = !answer.next;
    setText(find(".empty", box), rows.length ? "" : noneText);
  });
  find(".more", box).addEventListener("click", () => {
    length += PAGE;
    refresh();
  });
  return refresh;
}

/** Says what a command asked for. @param {Command} command @param {string | undefined} unit */
export function changeText(command, unit) {
  if (command.action === "release") return t("action.release");
  return `${command.old_state ?? amount(command.old_value, unit)} → ${command.state ?? amount(command.value, unit)}`;
}

/** @param {Command} command @param {string | undefined} unit */
function commandRow(command, unit) {
  const what = make("span", "", changeText(command, unit));
  if (command.action === "hold") what.append(" ", make("span", "tag override", t("action.hold")));
  if (command.action === "program") what.append(" ", make("span", "tag", t("action.program")));
  const result = make("span", `result ${command.result}`, outcome(command));
  result.title = command.detail ?? "";
  return make("li", "", make("span", "name", what, make("small", "", [moment(command.time), command.by].filter(Boolean).join(" · "))), result);
}

/** @param {string} address */
export function showCommands(address) {
  /** @type {(limit: string) => Promise<{commands: Command[], next?: string} | Failure>} */
  const fetchPage = (limit) => get(`${pointPath(address)}/commands`, { limit });
  return showList(find("#commands"), fetchPage, (page) => page.commands.map((command) => commandRow(command, points.get(address)?.unit)), t("commands.none"));
}

/** @param {{time: string, program?: string, text: string}} line */
const logRow = ({ time, program, text }) =>
  make("li", "", make("span", "name", Object.assign(make("span", "", text), { lang: "en" }), make("small", "", [moment(time), program].filter(Boolean).join(" · "))));

/** @param {string} address */
export function showLog(address) {
  /** @type {(limit: string) => Promise<{lines: Parameters<typeof logRow>[0][], next?: string} | Failure>} */
  const fetchPage = (limit) => get(`${sitePath()}/log`, { point: address, limit });
  return showList(find("#log"), fetchPage, (page) => page.lines.map(logRow), t("point.log_none"));
}
