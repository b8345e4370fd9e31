// Writes the times that the server has put into a page in the reader's format.

import { setText } from "../dom.js";
import { dateFormat, wallClock } from "../format.js";

const days = dateFormat({ dateStyle: "medium" });
const minutes = dateFormat({ dateStyle: "medium", timeStyle: "short" });

export function showTimes() {
  for (const time of document.querySelectorAll("time")) setText(time, (time.dateTime.includes("T") ? minutes : days).format(wallClock(time.dateTime)));
}
