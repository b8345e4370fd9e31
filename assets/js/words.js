// Matches words as the server's search does.

/** @type {Record<string, string>} */
const SPELLING = { ä: "ae", ö: "oe", ü: "ue", ß: "ss" };
const fold = (/** @type {string} */ text) => text.normalize().toLowerCase().replace(/[äöüß]/g, (letter) => SPELLING[letter]);

/** Returns a test of whether a text has all the words of a query. @param {string} query */
export function matcher(query) {
  const words = fold(query).split(/\s+/);
  return (/** @type {string} */ text) => {
    const folded = fold(text);
    return words.every((word) => folded.includes(word));
  };
}
