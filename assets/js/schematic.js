// A site's live schematic.

import { find, findAll } from "./dom.js";
import { offerFaceplates } from "./schematic/faceplate.js";
import { showLive } from "./schematic/motion.js";
import { offerZoom } from "./schematic/zoom.js";

if (findAll(".drawing").length) {
  showLive(find(".drawing"));
  offerZoom(find(".drawing"), find(".zoom"));
  offerFaceplates(find(".drawing"));
}
