// Searches while the user types. The server renders the results, as it does for the plain form.

import { latest } from "./api.js";
import { find, findAs, make, remember } from "./dom.js";
import { t } from "./i18n.js";
import { follow } from "./live.js";

const TYPING_PAUSE = 150;
const form = findAs("#search", HTMLFormElement);
let timer = 0;

const search = latest(async (overtaken) => {
  remember({ ...Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])), page: "" });
  const page = await fetch(location.href).then((response) => response.text()).catch(() => "");
  if (overtaken()) return;
  const results = new DOMParser().parseFromString(page, "text/html").querySelector("#results");
  find("#results").replaceChildren(...(results?.children ?? [make("p", "empty", t("error.network"))]));
  follow();
});

form.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(search, TYPING_PAUSE);
});

// On a slow line, the user may have typed before this module arrived.
const words = findAs("[name=q]", HTMLInputElement, form);
if (words.value !== words.defaultValue) search();
