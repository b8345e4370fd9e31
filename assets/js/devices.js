// Whether each of the site's devices answers. The websocket does not carry that, so it is asked for
// with the updates.

/** @import { Device } from "./types.js" */
import { Failure, get, latest, sitePath } from "./api.js";
import { find, findAll, make } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const EVERY = 4000;
const rows = findAll("[data-device]");
let askedAt = 0;

const load = latest(async (overtaken) => {
  askedAt = Date.now();
  /** @type {{devices: Device[]} | Failure} */
  const answer = await get(`${sitePath()}/devices`);
  if (overtaken()) return;
  const devices = new Map(answer instanceof Failure ? [] : answer.devices.map((device) => [device.id, device]));
  for (const row of rows) {
    const device = devices.get(row.dataset.device ?? "");
    const state = find(".state", row);
    row.dataset.state = device?.state ?? "unknown";
    state.title = device?.reason ?? "";
    if (!device) state.replaceChildren(t("mark.unknown"));
    else state.replaceChildren(make("span", device.state === "away" ? "severity alarm" : "", t("device." + device.state)), make("small", "", t("device.since", { Time: moment(device.since) })));
  }
});

onUpdate((update) => {
  if (rows.length && (update.snapshot || update.alarms.some((alarm) => alarm.device) || Date.now() - askedAt > EVERY)) load();
});
