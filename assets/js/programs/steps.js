// The table of all steps, in the order in which they are saved.

/** @import { Step } from "./types.js" */
import { find, make, setText, verbatim } from "../dom.js";
import { t } from "../i18n.js";
import { button } from "./ask.js";
import { pointTitle } from "./catalog.js";
import { body, change, draft, on, ownsBody } from "./draft.js";
import { editStep } from "./step-dialog.js";
import { isShown, onShow, show } from "./views.js";
import { daysText, remarksText, writesText } from "./words.js";

const PAGE = 200;
const box = find("#steps");
let length = PAGE;

/** @param {Step[]} steps @param {number} i */
function actions(steps, i) {
  const labelled = (/** @type {HTMLButtonElement} */ element, /** @type {string} */ label) => Object.assign(element, { title: label, ariaLabel: `${label} (${i + 1})` });
  const apply = (/** @type {Step[]} */ changed, /** @type {number} */ at, /** @type {string} */ control) => {
    change({ steps: changed });
    /** @type {HTMLElement} */ (box.querySelector(`tbody tr:nth-child(${at + 1}) ${control}:enabled`) ?? find("#add-step")).focus();
  };
  const up = labelled(button("quiet up", "↑", () => apply(steps.toSpliced(i - 1, 2, steps[i], steps[i - 1]), i - 1, ".up")), t("steps.up"));
  return [
    button("edit", t("steps.edit"), () => editStep(t("steps.step", { Number: i + 1 }), steps[i], (step) => apply(steps.with(i, step), i, ".edit"))),
    Object.assign(up, { disabled: i === 0 }),
    labelled(button("quiet remove", "✕", () => apply(steps.toSpliced(i, 1), i, ".edit")), t("steps.remove")),
  ];
}

function draw() {
  if (!isShown("steps")) return;
  const steps = body()?.steps ?? [];
  find("tbody", box).replaceChildren(...steps.slice(0, length).map((step, i) => make("tr", "",
    make("td", "number", String(i + 1)),
    make("td", "days", daysText(step), make("small", "", remarksText(step)), make("span", "wrong")),
    make("td", "at", step.cron ? make("code", "", step.cron) : (step.at ?? "")),
    make("td", "target", pointTitle(step.point), make("small", "", pointTitle(step.point) === step.point ? "" : step.point)),
    make("td", "writes", writesText(step)),
    make("td", "controls", ...(ownsBody() ? actions(steps, i) : [])))));
  find("table", box).hidden = !steps.length;
  setText(find(".empty", box), steps.length ? "" : t("steps.none"));
  find(".more", box).hidden = steps.length <= length;
  markMistakes();
}

function markMistakes() {
  box.querySelectorAll(".wrong").forEach((place, i) => place.replaceChildren(
    ...draft.mistakes.filter(({ location }) => location?.startsWith(`steps[${i}]`)).map(({ message, fix }) => verbatim(fix ? `${message}; ${fix}` : message))));
}

/** @param {number} i from 0 */
export function goToStep(i) {
  length = Math.max(length, i + 1);
  show("steps");
  box.querySelector(`tbody tr:nth-child(${i + 1})`)?.scrollIntoView({ block: "center" });
}

find("#add-step").addEventListener("click", () => {
  const { steps = [] } = draft.current;
  editStep(t("steps.add"), { point: steps.at(-1)?.point ?? "", value: "" }, (step) => {
    change({ steps: [...steps, step] });
    goToStep(steps.length);
  });
});
find(".more", box).addEventListener("click", () => {
  length += PAGE;
  draw();
});
on("change", draw);
on("mistakes", markMistakes);
onShow("steps", draw);
