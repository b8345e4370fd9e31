// The commands that a point was given, newest first.

/** @import { Command } from "./types.js" */
import { Failure, get, latest, pointPath } from "./api.js";
import { find, make, setText } from "./dom.js";
import { amount, moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate, points } from "./live.js";

const PAGE = 10;
/** The websocket does not carry commands, so they are asked for with about every heartbeat. */
const EVERY = 4000;

/** Says what came of a command. @param {Command} command */
export const outcome = (command) => t("result." + command.result, { Reason: command.refusal ? t("refusal." + command.refusal) : "" });

/** Keeps the record up to date, and returns a function that does so at once. @param {string} address */
export function showCommandRecord(address) {
  const box = find("#commands");
  let length = PAGE;
  let askedAt = 0;

  /** @param {Command} command */
  function rowOf(command) {
    const unit = points.get(address)?.unit;
    const change = `${command.old_state ?? amount(command.old_value, unit)} → ${command.state ?? amount(command.value, unit)}`;
    const result = make("span", `result ${command.result}`, outcome(command));
    result.title = command.detail ?? "";
    return make("li", "", make("span", "name", change, make("small", "", `${moment(command.time)} · ${command.by}`)), result);
  }

  const load = latest(async (overtaken) => {
    askedAt = Date.now();
    /** @type {{commands: Command[], next?: string} | Failure} */
    const answer = await get(`${pointPath(address)}/commands`, { limit: String(length) });
    if (overtaken()) return;
    if (answer instanceof Failure) return setText(find(".empty", box), answer.message);
    find("ul", box).replaceChildren(...answer.commands.map(rowOf));
    find(".more", box).hidden = !answer.next;
    setText(find(".empty", box), answer.commands.length ? "" : t("commands.none"));
  });

  onUpdate((update) => {
    if (update.snapshot || update.health || Date.now() - askedAt > EVERY) load();
  });
  find(".more", box).addEventListener("click", () => {
    length += PAGE;
    load();
  });
  return load;
}
