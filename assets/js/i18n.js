// The messages of the page's language, from the files that the server uses too.

export const language = document.documentElement.lang;

/** @type {Record<string, string | Partial<Record<Intl.LDMLPluralRule, string>>>} */
const messages = await (await fetch(new URL(`../translations/${language}.json`, import.meta.url))).json();
const plurals = new Intl.PluralRules(language);

/**
 * Returns a message with its placeholders filled. A number as Count picks the plural form.
 * @param {string} id
 * @param {Record<string, string | number>} [data]
 */
export function t(id, data = {}) {
  const message = messages[id] ?? id;
  const text = typeof message === "string" ? message : (message[plurals.select(Number(data.Count))] ?? message.other ?? id);
  return text.replace(/\{\{\.(\w+)\}\}/g, (_, name) => (data[name] ?? "").toLocaleString(language));
}
