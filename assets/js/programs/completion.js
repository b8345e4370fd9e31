// A list of suggestions at a field, for keyboard, mouse and touch.

/** @import { CatalogPoint, Offer } from "./types.js" */
import { make } from "../dom.js";
import { findPoints } from "./catalog.js";

let lists = 0;

/**
 * Has a field offer completions as the user types, and on Ctrl+Space. Taking one fires "change".
 * @param {HTMLInputElement | HTMLTextAreaElement} field
 * @param {(asked: boolean) => Offer | undefined} suggest
 * @param {(offer: Offer) => DOMRect} [place] what the list hangs from
 */
export function complete(field, suggest, place = () => field.getBoundingClientRect()) {
  const list = Object.assign(make("ul", "completion"), { id: `completion-${++lists}`, role: "listbox", popover: "manual" });
  (field.closest("dialog") ?? document.body).append(list);
  field.setAttribute("aria-controls", list.id);
  field.ariaAutoComplete = "list";
  if (field instanceof HTMLInputElement) Object.assign(field, { role: "combobox", ariaExpanded: "false" });
  /** @type {Offer | undefined} */
  let offer;
  let chosen = 0;

  function close() {
    offer = undefined;
    list.togglePopover(false);
    field.removeAttribute("aria-activedescendant");
    if (field.role) field.ariaExpanded = "false";
  }

  /** @param {number} i */
  function choose(i) {
    chosen = (i + list.children.length) % list.children.length;
    [...list.children].forEach((item, j) => (item.ariaSelected = String(j === chosen)));
    field.setAttribute("aria-activedescendant", list.children[chosen].id);
    list.scrollTop = /** @type {HTMLElement} */ (list.children[chosen]).offsetTop - list.clientHeight / 2;
  }

  function position() {
    if (!offer) return;
    const at = place(offer);
    const below = at.bottom + list.offsetHeight <= (visualViewport?.height ?? innerHeight) || at.top < list.offsetHeight;
    list.style.left = `${Math.max(4, Math.min(at.left, innerWidth - list.offsetWidth - 4))}px`;
    list.style.top = `${below ? at.bottom + 2 : at.top - list.offsetHeight - 2}px`;
  }

  /** @param {boolean} asked */
  function open(asked) {
    offer = field.readOnly ? undefined : suggest(asked);
    const typed = offer && field.value.slice(offer.from, offer.to);
    // What is complete as it stands needs no list, and Enter must not turn it into something longer.
    if (!offer?.items.length || (!asked && offer.items.some(({ text }) => text === typed))) return close();
    list.replaceChildren(...offer.items.map(({ text, note }, i) => {
      const item = Object.assign(make("li", "", make("span", "", text), make("small", "", note ?? "")), { id: `${list.id}-${i}`, role: "option" });
      item.addEventListener("click", () => take(i));
      return item;
    }));
    list.togglePopover(true);
    if (field.role) field.ariaExpanded = "true";
    position();
    choose(0);
  }

  /** @param {number} i */
  function take(i) {
    if (!offer) return;
    const { from, to, items } = offer;
    field.setSelectionRange(from, to);
    document.execCommand("insertText", false, items[i].text); // the only way that the field's own undo knows of
    close();
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }

  list.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
  addEventListener("scroll", position, true);
  field.addEventListener("input", () => open(false));
  field.addEventListener("blur", close);
  field.addEventListener("click", () => (field instanceof HTMLInputElement && !field.value ? open(true) : close()));
  /** @type {HTMLElement} */ (field).addEventListener("keydown", (event) => {
    if (event.key === " " && event.ctrlKey) open(true);
    else if (!offer) return;
    else if (event.key === "ArrowDown" || event.key === "ArrowUp") choose(chosen + (event.key === "ArrowDown" ? 1 : -1));
    else if (event.key === "Enter") take(chosen);
    else if (event.key === "Escape") close();
    else return void (["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key) && close());
    event.preventDefault();
  });
}

/** Has a field offer the site's points. @param {HTMLInputElement} input @param {(point: CatalogPoint) => boolean} [suits] */
export const completePoints = (input, suits) => complete(input, () => ({ from: 0, to: input.value.length, items: findPoints(input.value, suits) }));
