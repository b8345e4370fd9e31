// As much of the script language as it takes to colour and complete it. The server does the checking.

/** @import { Offer } from "./types.js" */
import { catalog, fieldsOf, findPoints, pointAt } from "./catalog.js";

const TOKEN = new RegExp([
  /(?<comment>![ \t]*\((?:[^()]|\([^()]*\))*\)(?:[ \t]*;)?|![ \t]*\(.*?(?:\)[ \t]*;|$))/,
  /(?<text>"(?:[^"\\]|\\.)*"?)/,
  /(?<write>=[ \t]*[ADHS][ \t]*\([^)]*\)?)/,
  /(?<read>[ADHS][ \t]*\([^)]*\)?)/,
  /(?<number>0x[\da-f]+|-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:true|false|undef)\b)/,
  /(?<keyword>\?\w+|sp_\w+|;)/,
  /(?<plain>\w+|\s+|[=!<>]=|[^])/,
].map(({ source }) => source).join("|"), "giu");

/** Cuts a line into its tokens, which together are the line. @param {string} line */
export const tokensOf = (line) =>
  [...line.matchAll(TOKEN)].map(({ 0: text, index, groups = {} }) => ({ text, index, kind: Object.keys(groups).find((kind) => groups[kind]) ?? "plain" }));

const starting = (/** @type {string[]} */ words, /** @type {string} */ typed) => words.filter((word) => word.toLowerCase().startsWith(typed.toLowerCase())).map((text) => ({ text }));

/** @param {string} source @param {number} caret @param {boolean} asked whether the user asked, and did not just type @returns {Offer | undefined} */
export function suggestions(source, caret, asked) {
  const before = source.slice(source.slice(0, caret).lastIndexOf("\n") + 1, caret);
  const offer = (/** @type {string} */ typed, /** @type {Offer["items"]} */ items) => ({ from: caret - typed.length, to: caret + (/^\w*/.exec(source.slice(caret))?.[0].length ?? 0), items });
  const program = /sp_(?:start|stop|call)\s*\(\s*"([^"]*)$/i.exec(before);
  if (program) return offer(program[1], starting(catalog.programs, program[1]));
  const last = tokensOf(before).at(-1);
  if (last?.kind === "comment" || last?.kind === "text") return undefined;

  const [, assigns, letter, inside] = /^(=?)\s*([ADHS])\s*\(\s*([^)]*)$/i.exec(last?.text ?? "") ?? [];
  if (letter?.toUpperCase() === "S") return offer(inside, starting(catalog.variables, inside));
  if (letter) {
    const dot = inside.lastIndexOf(".");
    const [address, field] = [inside.slice(0, dot), inside.slice(dot + 1)];
    const here = letter.toUpperCase() === "A";
    const fields = dot > 0 && (!here || pointAt(address)) ? starting(fieldsOf(here ? address : "", assigns === "="), field) : [];
    if (fields.length) return offer(field, fields.sort((a, b) => Number(b.text === "nominal") - Number(a.text === "nominal")));
    return here ? offer(inside, findPoints(inside)) : undefined;
  }
  const word = /(?:\?\w*|\b[a-z_]\w*)$/i.exec(before)?.[0] ?? "";
  if (!asked && word !== "?" && (word.length < 2 || catalog.words.some((known) => known.toLowerCase() === word.toLowerCase()))) return undefined;
  return offer(word, starting(catalog.words, word));
}
