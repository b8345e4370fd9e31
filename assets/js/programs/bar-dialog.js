// A bar's exact times and values.

/** @import { Segment, Step, Wish } from "./types.js" */
import { find, findAll, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { levelOf, pointAt, pointTitle, valueControl } from "./catalog.js";
import { readTime, timeText } from "./clock.js";
import { change, draft } from "./draft.js";
import { addBar, changeBar, fits, removeBar } from "./week.js";
import { dayName, stepText } from "./words.js";

const steps = () => draft.current.steps ?? [];

/** Tells whether a change to a step goes to all its days, and not only to those of its row. */
export const isLinked = () => findAs("#week-linked", HTMLInputElement).checked;

/** Returns what a new bar most likely sets, and sets afterwards. Of a setpoint, no value is guessed. @param {string} point @param {string | undefined} around */
export function usualValues(point, around) {
  const states = pointAt(point)?.states;
  const value = states?.length === 2 && levelOf(point, around ?? states[0]) === 0 ? states[1] : "";
  return { value, then: around ?? states?.[0] ?? "" };
}

/**
 * @param {string} point
 * @param {string} row
 * @param {Partial<Wish>} shown
 * @param {Segment | undefined} segment undefined for a new bar
 * @param {(wish: Wish, except: string[]) => Step[] | undefined} apply gives nothing if the bar does not fit
 */
function open(point, row, shown, segment, apply) {
  const dialog = findAs("#bar-dialog", HTMLDialogElement);
  const form = findAs("form", HTMLFormElement, dialog);
  const [from, to] = ["from", "to"].map((name) => findAs(`[name=${name}]`, HTMLInputElement, form));
  form.reset();
  from.disabled = segment !== undefined && !segment.start?.movable;
  to.disabled = segment?.end?.movable === false;
  to.required = segment?.end !== undefined;
  to.placeholder = to.required ? "" : t("week.next_step");
  from.value = shown.from === undefined ? "" : timeText(shown.from);
  to.value = shown.to === undefined ? "" : timeText(shown.to);
  for (const input of [from, to]) input.setCustomValidity("");
  const value = valueControl(find("#bar-value"), "value", pointAt(point), shown.value ?? "", { disabled: from.disabled });
  const then = valueControl(find("#bar-then"), "then", pointAt(point), shown.then ?? "", { disabled: to.disabled, blank: to.required ? undefined : "" });
  setText(find("#bar-title"), `${pointTitle(point)} · ${dayName(row, "long")}`);
  setText(find(".problem", form), "");
  const edges = [segment?.start, segment?.end].filter((edge) => edge !== undefined);
  const scope = edges.some(({ movable }) => !movable) ? t("week.fixed") : isLinked() ? t("week.scope_all") : t("week.scope_row", { Day: dayName(row, "long") });
  setText(find("#bar-scope"), segment ? [...edges.map(({ step }) => stepText(step)), scope].join("\n") : "");
  find("#bar-except").hidden = segment !== undefined;
  for (const box of findAll("#bar-except input")) box.parentElement?.toggleAttribute("hidden", [box.getAttribute("value"), box.matches("[value=holiday]") && "workday"].includes(row));

  const finish = (/** @type {Step[]} */ changed) => (dialog.close(), change({ steps: changed }));
  find(".remove", form).hidden = !segment?.start?.movable;
  find(".remove", form).onclick = () => segment && finish(removeBar(steps(), segment, isLinked()));
  find(".cancel", form).onclick = () => dialog.close();
  form.onsubmit = (event) => {
    event.preventDefault();
    const wish = { from: readTime(from) ?? 0, to: readTime(to), value: value(), then: then() };
    if (!form.reportValidity()) return;
    if (wish.to !== undefined && !wish.then) return setText(find(".problem", form), t("week.no_then"));
    const changed = apply(wish, new FormData(form).getAll("except").map(String));
    if (changed) finish(changed);
    else setText(find(".problem", form), t("week.no_room"));
  };
  dialog.showModal();
}

/** @param {string} point @param {Segment} segment @param {boolean} alone whether it stands for its first step only */
export function openBar(point, segment, alone) {
  const { row, from, value, end } = segment;
  find("#bar-dialog").classList.toggle("alone", alone);
  open(point, row, { from, to: end?.time, value, then: end?.step.value }, segment, (wish) => (fits(segment, wish) ? changeBar(steps(), segment, wish, isLinked()) : undefined));
}

/** @param {string} point @param {string} row @param {Partial<Wish>} [shown] */
export function openNewBar(point, row, shown = usualValues(point, undefined)) {
  find("#bar-dialog").classList.remove("alone");
  open(point, row, shown, undefined, (wish, except) => addBar(steps(), point, row, wish, except));
}
