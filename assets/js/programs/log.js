// The lines that a program has written into its site's log.

/** @import { LogLine } from "./types.js" */
import { Failure, apiURL, get, latest, sitePath } from "../api.js";
import { find, make, setText } from "../dom.js";
import { csvStyle, moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { id, on } from "./draft.js";
import { isShown, onShow } from "./views.js";

const PAGE = 100;
const box = find("#log");
let length = PAGE;
let shown = "";

const load = latest(async (overtaken) => {
  if (!isShown("log")) return;
  /** @type {{lines: LogLine[] | null, next?: string} | Failure} */
  const answer = await get(`${sitePath()}/log`, { program: id, limit: String(length) });
  if (overtaken()) return;
  if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
  const lines = answer.lines ?? [];
  setText(find(".empty", box), lines.length ? "" : t("program.no_log"));
  find(".more", box).hidden = !answer.next || lines.length < length;
  if (shown === (shown = JSON.stringify(lines))) return;
  find("ol", box).replaceChildren(...lines.map(({ time, text }) => make("li", "", make("span", "time", moment(time)), make("span", "grow", text))));
});

find(".csv", box).setAttribute("href", apiURL(`${sitePath()}/log`, { program: id, format: "csv", style: csvStyle }));
find(".more", box).addEventListener("click", () => {
  length += PAGE;
  load();
});
onShow("log", load);
on("live", load);
