// The changes of a point's parameters that wait for their time, and those that failed when it came.

/** @import { ParameterChange } from "./types.js" */
/** @import { Field } from "./parameter-fields.js" */
import { Failure, get, now, send, sitePath } from "./api.js";
import { find, make, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./i18n.js";
import { keepFresh } from "./refresh.js";

const FAILURE_SHOWN = 30 * 86_400_000;

/** @param {ParameterChange} change */
const matters = ({ kind, outcome, activate_at }) =>
  kind === "parameters" && (outcome === "waiting" || (outcome === "failed" && now() - Date.parse(activate_at) < FAILURE_SHOWN));

/**
 * Keeps the list up to date, and returns a function that does so at once.
 * @param {string} address
 * @param {Field[]} fields
 * @param {(failure: Failure) => void} onFailure of a cancellation
 */
export function showChanges(address, fields, onFailure) {
  const list = find("#changes");
  let shown = "";

  /** @param {ParameterChange} change */
  function rowOf({ id, content, activate_at, planned_by, outcome, detail }) {
    const parts = fields.flatMap((field) => {
      const value = field.pick(content);
      return value === undefined ? [] : [make("span", "", `${field.label} → `, make("b", "", field.describe(value) || t("parameters.default")))];
    });
    const tag = outcome === "failed" ? make("span", "tag alarm", t("change.failed")) : make("span", "tag planned", t("change.waiting"));
    const row = make("li", "", make("span", "name", make("span", "", tag, ` ${moment(activate_at)} · ${planned_by}`), make("span", "digest", ...parts), verbatim(detail)));
    if (outcome !== "waiting" || !list.closest("[data-editable]")) return row;
    const cancel = row.appendChild(Object.assign(make("button", "cancel", t("change.cancel")), { type: "button" }));
    cancel.addEventListener("click", async () => {
      const answer = await send("DELETE", `${sitePath()}/changes/${id}`);
      if (answer instanceof Failure) onFailure(answer);
      else find("#parameters-result").replaceChildren();
      refresh();
    });
    return row;
  }

  const refresh = keepFresh(async (overtaken) => {
    /** @type {{changes: ParameterChange[]} | Failure} */
    const answer = await get(`${sitePath()}/changes`, { subject: address });
    if (overtaken() || JSON.stringify(answer) === shown) return;
    shown = JSON.stringify(answer);
    if (answer instanceof Failure) list.replaceChildren(make("li", "muted", `${t("change.unknown")} ${answer.message}`));
    else list.replaceChildren(...answer.changes.filter(matters).reverse().map(rowOf));
  });
  return refresh;
}
