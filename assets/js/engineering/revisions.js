// What a revision changed, and restoring it.

/** @import { Comparison } from "./differences.js" */
import { Failure, get, send, sitePath } from "../api.js";
import { find, findAs, make } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { differences } from "./differences.js";
import { change, pagePath, revision, showMistakes, whenSubmitted } from "./form.js";
import { showTimes } from "./times.js";

const form = findAs("#revision", HTMLFormElement);
const shown = form.dataset.shown ?? "";
const path = `${sitePath()}/revisions/${shown}`;

/** Returns what leads from a revision to the one shown. @param {Record<string, string>} from */
async function compare(from) {
  /** @type {Comparison | Failure} */
  const answer = await get(`${path}/differences`, from);
  showMistakes(form, answer);
  return answer instanceof Failure ? undefined : differences(answer);
}

whenSubmitted(form, async () => {
  const list = await compare({ from: revision });
  if (list && (await ask(t("revisions.restore_question", { Number: shown }), t("revisions.restore"), t("revisions.restore.hint"), Object.assign(make("div", "card flush scrolling", ...list), { tabIndex: 0 })))) {
    change(form, (basis) => send("POST", `${path}/restore`, undefined, basis), () => location.assign(pagePath("/revisions")));
  }
});

showTimes();
compare({}).then((list = []) => find("#differences").replaceChildren(...list));
