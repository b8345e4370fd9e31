// The journal: events across alarms, as the address bar selects them.

/** @import { JournalEntry } from "./types.js" */
import { alarmLink, eventText, priorityMark, sentence } from "./alarm-text.js";
import { Failure, apiURL, get } from "./api.js";
import { find, findAs, make, setText } from "./dom.js";
import { csvStyle, moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";

const box = find("#journal");
const more = findAs(".more", HTMLButtonElement, box);
const filter = Object.fromEntries([...new URLSearchParams(location.search)].filter(([, value]) => value));
let cursor = "";

/** @param {JournalEntry} entry */
function rowOf(entry) {
  const origin = make("small", "", [entry.site_name, entry.point ?? entry.device].filter(Boolean).join(" · "));
  const what = make("span", "happened", eventText(entry), make("span", "remark", entry.comment ?? ""));
  return make("li", "", make("span", "time", moment(entry.time)), priorityMark(entry.priority), what, alarmLink(entry.alarm, "name", sentence(entry), origin));
}

async function load() {
  more.disabled = true;
  /** @type {{events: JournalEntry[], next?: string} | Failure} */
  const answer = await get("/alarms/journal", { ...filter, format: "json", limit: "100", cursor });
  more.disabled = false;
  if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
  find("ol", box).append(...answer.events.map(rowOf));
  setText(find(".empty", box), cursor || answer.events.length ? "" : t("journal.none"));
  cursor = answer.next ?? "";
  more.hidden = !cursor;
}

find(".csv", box).setAttribute("href", apiURL("/alarms/journal", { ...filter, format: "csv", style: csvStyle }));
more.addEventListener("click", load);
load();
