// Helpers that build and change the page. Text goes in as text, never as markup.

export const root = document.documentElement;

/**
 * Returns the element that the page's template must have.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 */
export function findAs(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}

/** @param {string} selector @param {ParentNode} [within] */
export const find = (selector, within) => findAs(selector, HTMLElement, within);

/** @param {string} selector @param {ParentNode} [within] */
export const findAll = (selector, within = document) => /** @type {(HTMLElement | SVGElement)[]} */ ([...within.querySelectorAll(selector)]);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** Returns a device's or the server's own words, which are in English. @param {string | undefined} text */
export const verbatim = (text) => Object.assign(make("small", "", text ?? ""), { lang: "en" });

/** Leaves a text that is unchanged alone, so that it stays selected and is not read out again. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Makes the elements the parent's children, and moves only those out of place. @param {Element} parent @param {Element[]} wanted */
export function arrange(parent, wanted) {
  const focused = document.activeElement;
  const kept = new Set(wanted);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of wanted) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/** Puts a view into the address bar. An empty value removes its key. @param {Record<string, string>} view */
export function remember(view) {
  const url = new URL(location.href);
  for (const [key, value] of Object.entries(view)) {
    if (value) url.searchParams.set(key, value);
    else url.searchParams.delete(key);
  }
  history.replaceState(null, "", url);
}
