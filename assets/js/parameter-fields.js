// The fields of the parameter form. Each turns what is typed into a parameter's value, and back.

/** @import { ParameterTree, ParameterValue } from "./types.js" */
import { find, findAs } from "./dom.js";
import { amount, parseNumber } from "./format.js";
import { language, t } from "./i18n.js";

/**
 * @typedef {object} Shape
 * @property {() => ParameterValue} read gives null for the default, and throws an Unreadable
 * @property {(value: ParameterValue) => void} write
 * @property {(value: ParameterValue) => string} describe gives "" for the default
 */

/** What was typed is no value. The message is for the user. */
export class Unreadable extends Error {}

// All digits and no thousands mark, so that it reads back as the same number.
const typable = new Intl.NumberFormat(language, { useGrouping: false, maximumSignificantDigits: 21 });

/** @param {HTMLInputElement} input */
function numberIn(input, { signed = true, whole = false } = {}) {
  if (!input.value.trim()) return null;
  const value = parseNumber(input.value);
  if (value === null) throw new Unreadable(t("field.no_number"));
  if (!signed && value < 0) throw new Unreadable(t("field.negative"));
  if (whole && !Number.isInteger(value)) throw new Unreadable(t("field.not_whole"));
  return value;
}

/** @type {Record<string, number>} */
const SECONDS = { h: 3600, m: 60, s: 1, ms: 1e-3, µs: 1e-6, ns: 1e-9 };

/** Returns one of the server's spans, such as 1h30m, in the largest unit in which it is whole. @param {ParameterValue} value */
function spanOf(value) {
  const seconds = [...String(value ?? "").matchAll(/([\d.]+)([a-zµ]+)/g)].reduce((sum, [, number, unit]) => sum + Number(number) * SECONDS[unit], 0);
  const unit = (seconds && ["h", "m"].find((unit) => seconds % SECONDS[unit] === 0)) || "s";
  return { length: Number((seconds / SECONDS[unit]).toPrecision(15)), unit };
}

/** @param {HTMLElement} box @param {{signed?: boolean, whole?: boolean}} rules @returns {Shape} */
function numberShape(box, rules) {
  const input = findAs("input", HTMLInputElement, box);
  return {
    // A limit of 0 is a limit. For the others, 0 is the default.
    read: () => (rules.signed ? numberIn(input, rules) : numberIn(input, rules) || null),
    write: (value) => (input.value = value === null ? "" : typable.format(Number(value))),
    describe: (value) => (value === null ? "" : amount(Number(value), box.dataset.unit)),
  };
}

/** @param {HTMLElement} box @returns {Shape} */
function durationShape(box) {
  const [input, select] = [findAs("input", HTMLInputElement, box), findAs("select", HTMLSelectElement, box)];
  return {
    read() {
      const length = numberIn(input, { signed: false });
      return length ? length + select.value : null;
    },
    write(value) {
      const { length, unit } = spanOf(value);
      [input.value, select.value] = [length ? typable.format(length) : "", unit];
    },
    describe(value) {
      const { length, unit } = spanOf(value);
      return length ? amount(length, unit === "m" ? "min" : unit) : "";
    },
  };
}

/** @param {HTMLElement} box @returns {Shape} */
function numbersShape(box) {
  const inputs = [...box.querySelectorAll("input")];
  const listOf = (/** @type {ParameterValue} */ value) => (Array.isArray(value) ? value.map(Number) : []);
  return {
    read() {
      const typed = inputs.map((input) => numberIn(input));
      const last = typed.findLastIndex((value) => value !== null);
      if (last < 0) return null;
      return typed.slice(0, Math.max(2, last + 1)).map((value, i) => {
        if (value === null && !inputs[i].dataset.default) throw new Unreadable(t("field.incomplete"));
        return value ?? Number(inputs[i].dataset.default);
      });
    },
    write: (value) => inputs.forEach((input, i) => (input.value = i in listOf(value) ? typable.format(listOf(value)[i]) : "")),
    describe(value) {
      const list = listOf(value);
      if (!inputs[0].dataset.default) return list.map((end) => amount(end, box.dataset.unit)).join(" – ");
      return list.flatMap((factor, power) => (factor ? [amount(factor, ["", "x", "x²", "x³", "x⁴", "x⁵"][power])] : [])).join(" + ");
    },
  };
}

/** @param {HTMLInputElement | HTMLTextAreaElement} input @returns {Shape} */
const textShape = (input) => ({
  read: () => input.value.trim() || null,
  write: (value) => (input.value = String(value ?? "")),
  describe: (value) => String(value ?? ""),
});

/** @param {HTMLElement} box @param {(value: string) => ParameterValue} convert @returns {Shape} */
function choiceShape(box, convert) {
  const select = findAs("select", HTMLSelectElement, box);
  const indexOf = (/** @type {ParameterValue} */ value) => Math.max(0, [...select.options].findIndex((option) => option.value === String(value)));
  return {
    read: () => (select.selectedIndex ? convert(select.value) : null),
    write: (value) => (select.selectedIndex = indexOf(value)),
    describe: (value) => (indexOf(value) ? select.options[indexOf(value)].text : ""),
  };
}

/** @param {HTMLElement} box @returns {Shape} */
function flagShape(box) {
  const input = findAs("input", HTMLInputElement, box);
  return { read: () => input.checked || null, write: (value) => (input.checked = Boolean(value)), describe: (value) => (value ? t("field.yes") : "") };
}

/** @param {HTMLElement} box @returns {Shape} */
function statesShape(box) {
  const inputs = [...box.querySelectorAll("input")];
  /** A document names a state by its text, in any letter case, or else by its index. @param {ParameterValue} value */
  const named = (value) =>
    (Array.isArray(value) ? value : []).map((name) => inputs.find((input) => input.value.toLowerCase() === String(name).trim().toLowerCase()) ?? inputs[Number(name)]);
  return {
    read: () => (inputs.some((input) => input.checked) ? inputs.filter((input) => input.checked).map((input) => input.value) : null),
    write: (value) => inputs.forEach((input) => (input.checked = named(value).includes(input))),
    describe: (value) => named(value).map((input) => input?.value).join(", "),
  };
}

/** @type {Record<string, (box: HTMLElement) => Shape>} */
const shapes = {
  number: (box) => numberShape(box, { signed: true }),
  amount: (box) => numberShape(box, { signed: false }),
  count: (box) => numberShape(box, { signed: false, whole: true }),
  duration: durationShape,
  numbers: numbersShape,
  line: (box) => textShape(findAs("input", HTMLInputElement, box)),
  prose: (box) => textShape(findAs("textarea", HTMLTextAreaElement, box)),
  choice: (box) => choiceShape(box, String),
  level: (box) => choiceShape(box, Number),
  flag: flagShape,
  states: statesShape,
};

export class Field {
  #shape;
  /** @type {ParameterValue} */
  #inForce = null;
  /** What the field reads as while it shows that. */
  #untouched = "null";

  /** @param {HTMLFieldSetElement} box */
  constructor(box) {
    this.box = box;
    this.key = box.name;
    this.label = find(".label", box).textContent ?? "";
    this.#shape = shapes[box.dataset.shape ?? ""](box);
  }

  /** Returns the field's value in parameters or a patch, or undefined if they lack it. @param {ParameterTree} tree */
  pick(tree) {
    const [first, second] = this.key.split(".");
    const found = tree[first];
    return /** @type {ParameterValue | undefined} */ (second && found ? /** @type {ParameterTree} */ (found)[second] : found);
  }

  /** Adds what is typed to a patch, or throws an Unreadable. @param {ParameterTree} patch */
  put(patch) {
    const [first, second] = this.key.split(".");
    patch[first] = second ? { .../** @type {ParameterTree} */ (patch[first]), [second]: this.#shape.read() } : this.#shape.read();
  }

  /** @param {ParameterValue} value */
  describe(value) {
    return this.#shape.describe(value);
  }

  #typed() {
    try {
      return JSON.stringify(this.#shape.read());
    } catch (error) {
      if (error instanceof Unreadable) return "";
      throw error;
    }
  }

  get changed() {
    return this.#typed() !== this.#untouched;
  }

  /** Takes the parameters in force, and shows them unless the user has typed something else. @param {ParameterTree} parameters */
  follow(parameters) {
    const value = this.pick(parameters) ?? null;
    if (JSON.stringify(value) === JSON.stringify(this.#inForce)) return;
    const controls = /** @type {HTMLInputElement[]} */ ([...this.box.elements]);
    const draft = this.changed ? controls.map(({ value, checked }) => ({ value, checked })) : [];
    this.#inForce = value;
    this.discard();
    draft.forEach((state, i) => Object.assign(controls[i], state));
  }

  discard() {
    this.#shape.write(this.#inForce);
    this.#untouched = this.#typed();
    this.blame();
  }

  /** Shows what is wrong with the field, or without any words that nothing is. @param {(Node | string)[]} words */
  blame(...words) {
    find(".mistake", this.box).replaceChildren(...words);
    for (const control of this.box.elements) control.ariaInvalid = String(words.length > 0);
    if (words.length) this.box.closest("details")?.setAttribute("open", "");
  }
}
