// Says who holds a point, and releases it once the user has confirmed that.

/** @import { Override, Point } from "./types.js" */
import { Failure, pointPath, send } from "./api.js";
import { find, findAs, make, setText } from "./dom.js";
import { moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";
import { isLive } from "./live.js";

const dialog = findAs("#release-dialog", HTMLDialogElement);
const confirm = findAs("#release-confirm", HTMLButtonElement);
const problem = find(".problem", dialog);

/** @param {string | null} until */
export const heldUntil = (until) => (until ? t("override.until", { Time: moment(until) }) : t("override.until_released"));

/** @param {Override} override */
export const describeOverride = ({ by, since, until }) => [heldUntil(until), make("small", "", t("override.by", { Name: by, Time: moment(since) }))];

/** @param {Point} point @param {string} origin where the point is @param {() => void} done */
export function askToRelease(point, origin, done) {
  find(".subject", dialog).replaceChildren(make("strong", "", point.text || point.address), make("small", "", origin));
  problem.replaceChildren();
  confirm.onclick = async () => {
    if (!isLive()) return setText(problem, t("command.offline"));
    confirm.disabled = true;
    const answer = await send("DELETE", `${pointPath(point.address, point.site)}/override`);
    confirm.disabled = false;
    // 409: somebody else has released it, or its time is up.
    if (answer instanceof Failure && answer.status !== 409) return showFailure(problem, answer);
    dialog.close();
    done();
  };
  dialog.showModal();
}
