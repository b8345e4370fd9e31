// A site's live schematic.

import { Failure, get, isCopy, sitePath } from "./api.js";
import { find, findAll } from "./dom.js";
import { keepFresh } from "./refresh.js";
import { offerFaceplates } from "./schematic/faceplate.js";
import { showLive } from "./schematic/motion.js";
import { offerZoom } from "./schematic/zoom.js";

if (findAll(".drawing").length) {
  showLive(find(".drawing"));
  offerZoom(find(".drawing"), find(".zoom"));
  offerFaceplates(find(".drawing"));
}

// A screen that stays open must not show an old plant. It waits until nobody is in a dialog or a field.
keepFresh(async () => {
  /** @type {{schematics: {id: string}[], edition: string} | Failure} */
  const published = await get(`${sitePath()}/schematics`);
  if (isCopy || published instanceof Failure || published.edition === find(".plant").dataset.edition) return;
  if (findAll("dialog[open], input:focus, textarea:focus").length) return;
  const shown = new URLSearchParams(location.search).get("schematic");
  if (shown && !published.schematics.some(({ id }) => id === shown)) location.replace(sitePath());
  else location.reload();
});
