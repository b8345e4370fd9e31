// The pages of users and of tokens. The server renders their lists.

import { Failure, post, send } from "./api.js";
import { find, findAll, findAs, make, setText } from "./dom.js";
import { onSubmit, showFailure } from "./forms.js";
import { t } from "./i18n.js";
import { matcher } from "./words.js";

/** @typedef {{name: string, role: string, sites: string[]}} Principal */

const dialog = findAs("#account", HTMLDialogElement);
const form = findAs("form", HTMLFormElement, dialog);
const name = findAs("[name=name]", HTMLInputElement, form);
const password = form.querySelector("[name=password]");
const picks = find("#site-picks");
const boxes = () => [...form.querySelectorAll("input")].filter((input) => input.type === "checkbox");
const userPath = (/** @type {string} */ user) => `/users/${encodeURIComponent(user)}`;
/** @returns {Principal} */
const principalOf = (/** @type {Element} */ row) => JSON.parse(row.getAttribute("data-principal") ?? "");

function chosenSites() {
  const ids = boxes().filter((box) => box.checked).map((box) => box.value);
  return ids.includes("*") ? ["*"] : ids;
}

function showPicks() {
  const matches = matcher(findAs("[type=search]", HTMLInputElement, picks).value);
  picks.hidden = chosenSites()[0] === "*";
  for (const label of picks.querySelectorAll("label")) label.hidden = !matches(label.textContent ?? "");
}

/** @param {Principal} [user] */
function edit(user) {
  form.reset();
  showFailure(find(".problem", form), undefined);
  Object.assign(name, { value: user?.name ?? "", readOnly: Boolean(user) });
  password?.toggleAttribute("required", !user);
  findAs("[name=role]", HTMLSelectElement, form).value = user?.role ?? "viewer";
  for (const id of user?.sites ?? []) {
    const box = boxes().find((box) => box.value === id) ?? Object.assign(make("input", ""), { type: "checkbox", value: id });
    if (!box.isConnected) find(".list", picks).prepend(make("label", "check", box, id)); // a site that is yet to be made
    box.checked = true;
  }
  showPicks();
  dialog.showModal();
}

const refusal = (/** @type {string} */ message) => Object.assign(new Failure(422), { message });

/** @param {Record<string, string>} fields */
async function save({ name: typed = "", role, expires }) {
  const sites = chosenSites();
  if (!sites.length) return refusal(t("accounts.no_site"));
  if (password instanceof HTMLInputElement) {
    // The route would change that user without a word.
    if (!name.readOnly && findAll("[data-principal]").some((row) => principalOf(row).name === typed.toLowerCase())) return refusal(t("users.taken"));
    return send("PUT", userPath(typed), { role, sites, password: password.value || undefined });
  }
  /** @type {{token: string} | Failure} */
  const answer = await post("/tokens", { name: typed, role, sites, expires_at: expires || undefined });
  if (answer instanceof Failure) return answer.status === 409 ? refusal(t("tokens.taken")) : answer;
  setText(find("#secret code"), answer.token);
  return answer;
}

function showSecret() {
  const secret = findAs("#secret", HTMLDialogElement);
  dialog.close();
  secret.showModal();
  getSelection()?.selectAllChildren(find("code", secret));
  secret.addEventListener("close", () => location.reload());
}

/** @param {string} question @param {string} path */
async function remove(question, path) {
  if (!confirm(question)) return;
  const answer = await send("DELETE", path);
  if (answer instanceof Failure) showFailure(find("#accounts > .problem"), answer);
  else location.reload();
}

onSubmit("#account form", save, password ? () => location.reload() : showSecret);
form.addEventListener("input", showPicks);
find(".cancel", form).addEventListener("click", () => dialog.close());
find("#add").addEventListener("click", () => edit());
for (const row of findAll("[data-principal]")) {
  const principal = principalOf(row);
  row.querySelector(".edit")?.addEventListener("click", () => edit(principal));
  const words = { Name: principal.name };
  row.querySelector(".reset")?.addEventListener("click", () => remove(t("factor.remove_ask", words), `${userPath(principal.name)}/second-factor`));
  row.querySelector(".remove")?.addEventListener("click", () =>
    (password ? remove(t("users.delete_ask", words), userPath(principal.name)) : remove(t("tokens.revoke_ask", words), `/tokens/${row.dataset.id}`)));
}
