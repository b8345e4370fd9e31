// The form for one point. It sends what was typed as the cells of a point list.

import { Failure, get, pointPath, send, sitePath } from "../api.js";
import { find, findAll, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, decimal, pagePath, typed, whenSubmitted } from "./form.js";

const form = findAs("#point", HTMLFormElement);
const address = form.dataset.address ?? "";
const shown = typed(form);

/** The table as the user left it, with its filter and page. */
const table = document.referrer.startsWith(location.origin + pagePath("/points")) ? document.referrer : pagePath("/points");
findAs("#cancel", HTMLAnchorElement).href = table;

/** Hides the keys that the kind does not have. One with a value stays, so that it can be emptied. */
function showKind() {
  const { kind = "" } = typed(form);
  for (const field of findAll("[data-kinds]", form)) {
    field.toggleAttribute("hidden", !field.dataset.kinds?.split(" ").includes(kind) && !Object.values(typed(field)).some(Boolean));
  }
}

/** @type {Promise<[{devices: {id: string, driver: string}[]} | Failure, {drivers: {name: string, device?: {source?: string}}[]} | Failure]>} */
const notations = Promise.all([get(`${sitePath()}/devices`), get("/drivers")]);

async function showSourceExample() {
  const [site, all] = await notations;
  if (site instanceof Failure || all instanceof Failure) return;
  const driver = site.devices.find(({ id }) => id === typed(form).device)?.driver;
  const example = all.drivers.find(({ name }) => name === driver)?.device?.source;
  setText(find("[name=source] + small", form), example ? t("edit.example", { Text: example }) : "");
}

whenSubmitted(form, () => {
  const cells = () => Object.fromEntries(Object.entries(typed(form)).filter(([key, value]) => value !== (address ? shown[key] : "")));
  if (address) change(form, (basis) => send("PATCH", `${sitePath()}/points`, { addresses: [address], cells: cells(), decimal }, basis), () => location.assign(table));
  else change(form, (basis) => send("POST", `${sitePath()}/points`, { cells: cells(), decimal }, basis), () => location.assign(pagePath("/points", { q: cells().address ?? "" })));
});

document.querySelector("#remove")?.addEventListener("click", async () => {
  if (await ask(t("edit.remove_question", { Name: address }), t("edit.remove"), t("edit.history_stays"))) {
    change(form, (basis) => send("DELETE", pointPath(address), undefined, basis), () => location.assign(table));
  }
});

find("[name=kind]", form).addEventListener("change", showKind);
find("[name=device]", form).addEventListener("change", showSourceExample);
showKind();
showSourceExample();
