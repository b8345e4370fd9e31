// The program that is being edited, beside the version that it was made from. Neither is ever changed
// in place.

/** @import { Body, Definition, Program } from "./types.js" */
/** @import { Mistake } from "../types.js" */
import { find } from "../dom.js";

export const id = find("#program").dataset.id ?? "";
export const mayEdit = "engineer" in find("#program").dataset;

export const draft = {
  /** @type {Program | undefined} What the server runs, as last heard. */
  live: undefined,
  /** @type {Definition | null} The saved version that the editing began with. */
  saved: null,
  /** @type {Definition} */
  current: { id },
  /** @type {Mistake[]} */
  mistakes: [],
};

let start = draft.current;
/** @type {Definition[]} */
let earlier = [];
let lastTyping = "";
const events = new EventTarget();

/** @param {"change" | "mistakes" | "live"} what @param {() => void} listener */
export const on = (what, listener) => events.addEventListener(what, listener);
const tell = (/** @type {"change" | "mistakes" | "live"} */ what) => events.dispatchEvent(new Event(what));

/** Returns a text that is the same for things that mean the same to the server. @param {unknown} thing */
export const fingerprint = (thing) => JSON.stringify(thing ?? null, (_, value) => {
  if (!value || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([, v]) => v && v.length !== 0).sort(([a], [b]) => (a < b ? -1 : 1)));
});

export const same = (/** @type {unknown} */ a, /** @type {unknown} */ b) => fingerprint(a) === fingerprint(b);
export const isDirty = () => !same(draft.current, start);
export const canUndo = () => earlier.length > 0;

/** Begins anew from a saved version, or from a program that has none. @param {Definition | null} saved @param {Definition} [unsaved] */
export function begin(saved, unsaved = start) {
  [draft.saved, earlier, lastTyping] = [saved, [], ""];
  draft.current = start = saved ?? unsaved;
  setMistakes([]);
  tell("change");
}

/** @param {Definition} definition @param {string} [typing] names the field, if its keys are to be undone together */
export function replace(definition, typing = "") {
  if (same(definition, draft.current)) return;
  if (!typing || typing !== lastTyping) earlier.push(draft.current);
  [draft.current, lastTyping] = [definition, typing];
  tell("change");
}

/** @param {Partial<Definition>} keys @param {string} [typing] */
export const change = (keys, typing) => replace({ ...draft.current, ...keys }, typing);

export function undo() {
  [draft.current, lastTyping] = [earlier.pop() ?? draft.current, ""];
  tell("change");
}

/** @param {Mistake[]} mistakes */
export function setMistakes(mistakes) {
  draft.mistakes = mistakes.map((mistake) => (
    { ...mistake, location: mistake.location?.replace(/^program\./, ""), message: mistake.message.replace(/^line \d+, column \d+: /, "") }));
  tell("mistakes");
}

/** @param {Program | undefined} program */
export function setLive(program) {
  draft.live = program;
  tell("live");
}

/** Tells whether the user may change the steps and the script: a template's are not the program's own. */
export const ownsBody = () => mayEdit && !draft.current.template;

/** Returns the steps and script to show. A template's are known only as they were last saved. @returns {Body | undefined} */
export function body() {
  const { current, live } = draft;
  if (!current.template) return current;
  return current.template === live?.definition.template && same(current.bind, live.definition.bind) ? live.body : undefined;
}

/** Returns the draft as the server takes it. @returns {Definition} */
export const sendable = () => JSON.parse(fingerprint(draft.current));
