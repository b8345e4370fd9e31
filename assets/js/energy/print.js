// The report's button.

import { find } from "../dom.js";

find("#print").addEventListener("click", () => print());
