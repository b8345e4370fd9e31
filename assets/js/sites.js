// The overview: each site's alarms, worst first.

import { arrange, find, findAll } from "./dom.js";
import { onUpdate, openAlarms } from "./live.js";
import { showTally } from "./tally.js";

const list = find("#sites");
const tiles = findAll("li", list).map((element) => ({ element, id: element.dataset.site ?? "", shown: "" }));

onUpdate((update) => {
  if (!update.snapshot && !update.alarms.length) return;
  const sites = new Map(tiles.map((tile) => [tile.id, { tile, open: 0, held: 0, unacknowledged: 0, alarms: 0, warnings: 0 }]));
  for (const alarm of openAlarms.values()) {
    const site = sites.get(alarm.site);
    if (!site) continue;
    site.open++;
    site[alarm.hold ? "held" : alarm.severity === "alarm" ? "alarms" : "warnings"]++;
    if (!alarm.acknowledged && !alarm.hold) site.unacknowledged++;
  }
  for (const { tile, ...tally } of sites.values()) {
    if (tile.shown !== JSON.stringify(tally)) showTally(find(".tally", tile.element), tally);
    tile.shown = JSON.stringify(tally);
  }
  const worstFirst = [...sites.values()].sort((a, b) => b.alarms - a.alarms || b.warnings - a.warnings || (a.tile.id < b.tile.id ? -1 : 1));
  arrange(list, worstFirst.map(({ tile }) => tile.element));
});
