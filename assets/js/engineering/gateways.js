// Whether each of the site's gateways serves.

import { Failure, get, sitePath } from "../api.js";
import { find, findAll, make, verbatim } from "../dom.js";
import { t } from "../i18n.js";
import { keepFresh } from "../refresh.js";

keepFresh(async (overtaken) => {
  /** @type {{gateways: {serving?: string, reason?: string}[]} | Failure} */
  const answer = await get(`${sitePath()}/gateways`);
  if (overtaken()) return;
  findAll("[data-gateway]").forEach((row, i) => {
    const gateway = answer instanceof Failure ? undefined : answer.gateways[i];
    const state = find(".state", row);
    if (gateway?.serving) state.replaceChildren(t("diagnosis.serving", { Address: gateway.serving }));
    else if (gateway?.reason) state.replaceChildren(make("span", "severity alarm", t("diagnosis.not_serving")), verbatim(gateway.reason));
    else state.replaceChildren(t("mark.unknown"));
  });
});
