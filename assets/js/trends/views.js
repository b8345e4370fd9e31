// The site's saved views.

/** @import { TrendView } from "../types.js" */
import { Failure, get, latest, post, send, sitePath } from "../api.js";
import { find, findAs, make, setText } from "../dom.js";
import { moment } from "../format.js";
import { onSubmit, showFailure } from "../forms.js";
import { t } from "../i18n.js";

/** What a view shows. @typedef {Pick<TrendView, "points" | "range" | "from" | "to">} Content */

const path = `${sitePath()}/trend-views`;
const box = find("#views");
const form = box.querySelector("form");
/** @type {TrendView[]} */
let views = [];

/** Returns the address of the page that shows some points over a span. @param {Content} content */
export function viewURL({ points, range = "", from = "", to = "" }) {
  const span = Object.entries({ range, from, to }).filter(([, value]) => value);
  return `${sitePath()}/trends?${new URLSearchParams([...points.map((address) => ["point", address]), ...span])}`;
}

export const loadViews = latest(async (overtaken) => {
  /** @type {{views: TrendView[]} | Failure} */
  const answer = await get(path);
  if (overtaken()) return;
  if (answer instanceof Failure) return setText(find(".empty", box), answer.message);
  views = answer.views;
  find("ul", box).replaceChildren(...views.map(row));
  setText(find(".empty", box), views.length ? "" : t("trends.views_none"));
  nameTheButton();
});

/** @param {TrendView} view */
function row(view) {
  const span = view.from && view.to ? `${moment(view.from)} – ${moment(view.to)}` : t("connection.live");
  const link = make("a", "name", view.name, make("small", "", [t("points.count", { Count: view.points.length }), span, view.saved_by].join(" · ")));
  link.href = viewURL(view);
  if (!form) return make("li", "", link);
  const button = make("button", "quiet remove", "✕");
  button.ariaLabel = t("trends.delete_named", { Name: view.name });
  button.addEventListener("click", () => askToDelete(view));
  return make("li", "", link, button);
}

/** @param {TrendView} view */
function askToDelete(view) {
  const dialog = findAs("#delete-view", HTMLDialogElement);
  setText(find(".subject", dialog), view.name);
  find(".problem", dialog).replaceChildren();
  find(".primary", dialog).onclick = async () => {
    const answer = await send("DELETE", `${path}/${view.id}`);
    // 404: somebody else has deleted it.
    if (answer instanceof Failure && answer.status !== 404) return showFailure(find(".problem", dialog), answer);
    dialog.close();
    loadViews();
  };
  dialog.showModal();
}

/** Returns the view whose name has been typed. */
const namesake = () => views.find(({ name }) => name === findAs("input", HTMLInputElement, box).value.trim());

function nameTheButton() {
  if (form) setText(find("button", form), namesake() ? t("trends.replace") : t("trends.save"));
}

/** Lets an operator save what is shown. @param {() => Content} shown */
export function offerSaving(shown) {
  if (!form) return;
  form.addEventListener("input", nameTheButton);
  onSubmit("#views form", async ({ name }) => {
    const [old, draft] = [namesake(), { name, ...shown() }];
    const answer = await (old ? send("PUT", `${path}/${old.id}`, draft) : post(path, draft));
    loadViews(); // also after a refusal, which somebody else's change may have caused
    return answer;
  });
}
