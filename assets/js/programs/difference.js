// What one version of a program changes in another, in the reader's words.

/** @import { Definition } from "./types.js" */
import { make } from "../dom.js";
import { t } from "../i18n.js";
import { fingerprint } from "./draft.js";
import { stepText } from "./words.js";

/** Past this many pairs, the changed stretch is shown as replaced whole. */
const MOST_PAIRS = 4_000_000;

/**
 * Returns the indexes that go from one list and come into the other, in reading order, by their
 * longest common subsequence.
 * @param {string[]} a @param {string[]} b
 * @returns {{added: boolean, i: number}[]}
 */
function compare(a, b) {
  let [first, endA, endB] = [0, a.length, b.length];
  while (first < endA && first < endB && a[first] === b[first]) first++;
  while (endA > first && endB > first && a[endA - 1] === b[endB - 1]) [endA, endB] = [endA - 1, endB - 1];
  const [n, m] = [endA - first, endB - first];
  const common = n * m > MOST_PAIRS ? undefined : Array.from({ length: n + 1 }, () => new Uint16Array(m + 1));
  for (let i = n - 1; common && i >= 0; i--) {
    for (let j = m - 1; j >= 0; j--) common[i][j] = a[first + i] === b[first + j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
  }
  const changes = [];
  for (let [i, j] = [0, 0]; i < n || j < m;) {
    if (i < n && j < m && a[first + i] === b[first + j]) [i, j] = [i + 1, j + 1];
    else if (j === m || (i < n && (!common || common[i + 1][j] >= common[i][j + 1]))) changes.push({ added: false, i: first + i++ });
    else changes.push({ added: true, i: first + j++ });
  }
  return changes;
}

/** @param {Definition | null} program */
function settingsOf(program) {
  const { text, base, cyclic, running, log, device, template, bind = {} } = program ?? { id: "" };
  const bases = new Map([["hour", t("step.1h")], ["day", t("step.day")], ["week", t("step.week")], ["month", t("step.month")], ["year", t("step.year")]]);
  return [
    text && `${t("program.text")}: ${text}`, base && `${t("program.base")}: ${bases.get(base) ?? base}`,
    cyclic && t("program.set_cyclic"), running && t("program.set_running"), log && t("program.set_log"),
    device && `${t("program.device")}: ${device}`,
    template && `${t("program.template")}: ${template}`, ...Object.keys(bind).sort().map((name) => bind[name] && `${name} = ${bind[name]}`),
  ].flatMap((line) => (line ? [line] : []));
}

/**
 * @template T
 * @param {string} title @param {T[]} before @param {T[]} after
 * @param {(item: T, i: number) => (Node | string)[]} write
 */
function part(title, before, after, write) {
  const lines = compare(before.map(fingerprint), after.map(fingerprint)).map(({ added, i }) =>
    make("li", added ? "added" : "removed", make("span", "unseen", added ? t("version.added") : t("version.removed")), make("span", "", ...write((added ? after : before)[i], i))));
  return lines.length ? [make("h3", "", title), make("ul", "", ...lines)] : [];
}

/** @param {Definition | null} before null where there is no program @param {Definition | null} after */
export function difference(before, after) {
  const linesOf = (/** @type {Definition | null} */ program) => program?.script?.split("\n") ?? [];
  const parts = [
    ...part(t("program.settings"), settingsOf(before), settingsOf(after), (line) => [line]),
    ...part(t("steps.title"), before?.steps ?? [], after?.steps ?? [], (step) => [stepText(step)]),
    ...part(t("script.title"), linesOf(before), linesOf(after), (line, i) => [make("span", "muted", `${i + 1} `), make("code", "", line)]),
  ];
  return make("div", "difference", ...(parts.length ? parts : [make("p", "muted", t("version.same"))]));
}
