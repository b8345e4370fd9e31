// Uploads and deletes a site's documents.

import { Failure, apiURL, postFile, send, sitePath } from "../api.js";
import { find, findAs } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, showMistakes } from "./form.js";
import { showTimes } from "./times.js";

const form = findAs("#documents", HTMLFormElement);
const picker = findAs("[name=file]", HTMLInputElement, form);
const progress = findAs("progress", HTMLProgressElement, form);
const limit = Number(form.dataset.limit);
const path = `${sitePath()}/documents`;

/** Fetches the list anew. The rest of the page stays, with whatever it says about files that were refused. */
async function refresh() {
  const page = await fetch(location.href).then((response) => response.text()).catch(() => "");
  const list = new DOMParser().parseFromString(page, "text/html").querySelector("#files");
  if (list) find("#files").replaceChildren(...list.children);
  showTimes();
}

/** Returns why a file was not stored, or "". @param {File} file */
async function upload(file) {
  if (file.size > limit) return t("documents.too_large", { Name: file.name, Size: limit >> 20 });
  const answer = await postFile(apiURL(path, { name: file.name }), file, (share) => (progress.value = share));
  return answer instanceof Failure ? `${file.name}: ${answer.detail ?? answer.message}` : "";
}

picker.addEventListener("change", async () => {
  const errors = [];
  picker.disabled = true;
  progress.hidden = false;
  for (const file of picker.files ?? []) {
    const message = await upload(file);
    if (message) errors.push({ message });
  }
  picker.disabled = false;
  progress.hidden = true;
  picker.value = "";
  showMistakes(form, errors.length ? new Failure(422, { errors }) : undefined);
  refresh();
});

find("#files").addEventListener("click", async ({ target }) => {
  if (target instanceof HTMLButtonElement && (await ask(t("documents.delete_question", { Name: target.dataset.name ?? "" }), t("documents.delete")))) {
    change(form, () => send("DELETE", `${path}/${target.value}`), refresh);
  }
});

showTimes();
