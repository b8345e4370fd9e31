// Maintenance windows: their list, planning one, and ending one.

/** @import { MaintenanceWindow } from "./types.js" */
import { Failure, get, latest, send, site, sitePath } from "./api.js";
import { arrange, find, make, root, setText } from "./dom.js";
import { moment } from "./format.js";
import { onSubmit, showFailure } from "./forms.js";
import { t } from "./i18n.js";

const PAGE = 100;
/** Windows begin and end by the clock, and the websocket does not tell of them. */
const REFRESH = 10_000;
const box = find("#windows");
const more = find(".more", box);
/** @type {Map<string, HTMLElement>} */
const rows = new Map();
let length = PAGE;

/** @param {MaintenanceWindow} window */
function build({ id, site, site_name, plant, state, from, to, planned_to, reason, created_by, ended_by }) {
  const row = make("li", "", make("span", "name",
    make("span", "", make("span", `tag ${state}`, t("window." + state)), " ", make("strong", "", `${site_name} · ${plant || t("window.whole_site")}`)),
    make("span", "remark", reason),
    make("small", "", `${moment(from)} – ${moment(planned_to)} · ${created_by}`),
    make("small", "", ended_by ? t("window.ended_by", { Name: ended_by, Time: moment(to) }) : "")));
  if (state !== "ended" && "operator" in root.dataset) {
    const end = row.appendChild(make("button", "end", state === "running" ? t("window.end") : t("window.call_off")));
    end.addEventListener("click", async () => {
      showFailure(find(".problem", box), await send("DELETE", `${sitePath(site)}/maintenance/${id}`));
      load();
    });
  }
  return row;
}

/** @param {MaintenanceWindow} window */
function rowOf(window) {
  const key = JSON.stringify(window);
  const row = rows.get(key) ?? build(window);
  rows.set(key, row);
  return row;
}

const load = latest(async (overtaken) => {
  // Those that have not ended come first, however long ago they were planned.
  /** @type {({windows: MaintenanceWindow[], next?: string} | Failure)[]} */
  const [current, all] = await Promise.all([get("/maintenance", { site, current: "true" }), get("/maintenance", { site, limit: String(length) })]);
  if (overtaken()) return;
  if (current instanceof Failure || all instanceof Failure) return showFailure(find(".empty", box), current instanceof Failure ? current : all);
  const windows = [...current.windows, ...all.windows.filter(({ id }) => !current.windows.some((window) => window.id === id))];
  arrange(find("ol", box), windows.map(rowOf));
  setText(find(".empty", box), windows.length ? "" : t("window.none"));
  more.hidden = !all.next;
});

if (document.querySelector("#plan")) onSubmit("#plan", (fields) => send("POST", `${sitePath()}/maintenance`, fields).finally(load));
more.addEventListener("click", () => {
  length += PAGE;
  load();
});
setInterval(load, REFRESH);
load();
