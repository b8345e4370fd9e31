// The calendars that sites share: their list, an upload with its preview, and which site follows which.

import { Failure, get, latest, putFile, send, sitePath } from "./api.js";
import { find, findAs, make, root, setText, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { onFile, onSubmit, showFailure } from "./forms.js";
import { t } from "./i18n.js";

/**
 * @typedef {{from: string, to: string, text?: string}} Mark
 * @typedef {{name: string, saved_by: string, saved_at: string, marks: Mark[], sites: string[]}} Shared
 */

const box = find("#calendars");
const engineer = document.querySelector("#upload") !== null;
const dates = new Intl.DateTimeFormat(root.lang === "de" ? "de-DE" : "en-GB", { dateStyle: "medium", timeZone: "UTC" });
const span = (/** @type {string} */ from, /** @type {string} */ to) => dates.formatRange(new Date(from), new Date(to));
const pathOf = (/** @type {string} */ name) => `/calendars/${encodeURIComponent(name)}`;

/** Returns a folded list of days, which says how many there are and how far they reach. @param {Mark[]} marks */
function daysOf(marks) {
  const last = marks.reduce((latest, { to }) => (to > latest ? to : latest), "");
  const summary = marks[0] ? t("shared.events", { Number: String(marks.length), Span: span(marks[0].from, last) }) : t("shared.no_days");
  return make("details", "", make("summary", "", summary),
    ...marks.map(({ from, to, text }) => make("div", "", make("small", "", `${span(from, to)} · ${text ?? ""}`))));
}

/** @param {string} text @param {string} path */
function deleteButton(text, path) {
  const button = make("button", "", text);
  button.addEventListener("click", async () => {
    if (!confirm(`${text}?`)) return;
    showFailure(find(".problem", box), await send("DELETE", path));
    load();
  });
  return button;
}

/** @param {Shared} calendar */
function rowOf({ name, saved_by, saved_at, marks, sites }) {
  const about = make("span", "name", make("strong", "", name), make("small", "", `${moment(saved_at)} · ${saved_by}`), daysOf(marks));
  for (const id of sites) {
    const link = Object.assign(make("a", "", t("shared.followed_by", { Name: id })), { href: `${sitePath(id)}/calendar` });
    about.append(make("span", "", link, " ", engineer ? deleteButton(t("shared.unfollow"), sitePath(id) + pathOf(name)) : ""));
  }
  return make("li", "", about, engineer && sites.length === 0 ? deleteButton(t("shared.delete"), pathOf(name)) : "");
}

const load = latest(async (overtaken) => {
  /** @type {{calendars: Shared[]} | Failure} */
  const answer = await get("/calendars");
  if (overtaken()) return;
  if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
  find("ol", box).replaceChildren(...answer.calendars.map(rowOf));
  setText(find(".empty", box), answer.calendars.length ? "" : t("shared.none"));
  if (!engineer) return;
  find("#follow").hidden = answer.calendars.length === 0;
  find("#follow [name=name]").replaceChildren(...answer.calendars.map(({ name }) => new Option(name)));
});

function enableUpload() {
  const form = findAs("#upload", HTMLFormElement);
  const picker = findAs("[name=file]", HTMLInputElement, form);
  const name = findAs("[name=name]", HTMLInputElement, form);
  const save = findAs("button", HTMLButtonElement, form);
  const preview = find("#preview");

  onFile(picker, latest(async (overtaken) => {
    const file = picker.files?.[0];
    save.disabled = true;
    preview.replaceChildren();
    if (!file) return;
    name.value ||= file.name.replace(/\.ics$/i, "").replace(/[^\p{L}\p{N}_-]+/gu, "-").slice(0, 64);
    /** @type {{title: string, marks: Mark[], notes: string[]} | Failure} */
    const answer = await putFile(pathOf("preview"), { preview: "true" }, file);
    if (overtaken()) return;
    showFailure(find(".problem", form), answer);
    if (answer instanceof Failure) {
      return preview.append(...answer.mistakes.slice(1).map(({ location, message }) => verbatim([location, message].filter(Boolean).join(": "))));
    }
    preview.append(make("strong", "", answer.title), daysOf(answer.marks), ...answer.notes.map(verbatim));
    save.disabled = false;
  }));

  onSubmit("#upload", (fields) => putFile(pathOf(fields.name ?? ""), { day: fields.day ?? "" }, picker.files?.[0] ?? new Blob()), () => {
    form.reset();
    preview.replaceChildren();
    save.disabled = true;
    load();
  });
  onSubmit("#follow", (fields) => send("PUT", sitePath(fields.site) + pathOf(fields.name ?? "")), load);
}

if (engineer) enableUpload();
load();
