// A note for the site's logbook, from any of its pages.

import { sitePath } from "../api.js";
import { find, findAs, root } from "../dom.js";
import { onSubmit } from "../forms.js";
import { t } from "../i18n.js";
import { submitNote } from "./unsent.js";

const dialog = findAs("#note", HTMLDialogElement);
const address = /^\/sites\/[^/]+\/(?:points|meters)\/([^/]+)$/.exec(location.pathname)?.[1];
/** @type {Record<string, string>} */
const about = address ? { point: decodeURIComponent(address) } : {};
const title = [t("note.title"), root.dataset.siteName, about.point].filter(Boolean).join(" · ");

find("#note-open").addEventListener("click", () => dialog.showModal());
find(".cancel", dialog).addEventListener("click", () => dialog.close());
onSubmit("#note form", ({ note: text = "" }) => submitNote(title, text, { path: `${sitePath()}/logbook`, body: { text, ...about } }), () => {
  findAs("form", HTMLFormElement, dialog).reset();
  dialog.close();
});
