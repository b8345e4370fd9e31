// The form for a gateway. What differs between protocols comes with the page.

/** @import { Mistake } from "../types.js" */
import { Failure, send, sitePath } from "../api.js";
import { find, findAs, setText } from "../dom.js";
import { t } from "../i18n.js";
import { ask } from "../programs/ask.js";
import { change, listOf, optionsOf, pagePath, showMistakes, typed, whenSubmitted } from "./form.js";

const form = findAs("#gateway", HTMLFormElement);
const protocol = findAs("[name=protocol]", HTMLSelectElement, form);
const number = form.dataset.number ?? "";
const path = `${sitePath()}/gateways`;
const done = () => location.assign(pagePath("/gateways"));

function showProtocol() {
  const { listen = "", place = "", evidence = "" } = protocol.selectedOptions[0]?.dataset ?? {};
  setText(find("[name=listen] + small", form), t("edit.example", { Text: listen }));
  findAs("[name=points]", HTMLTextAreaElement, form).placeholder = `H01KES01TV = ${place}`;
  setText(find("#evidence"), evidence);
  for (const options of form.querySelectorAll("fieldset")) options.hidden = options.disabled = options.dataset.protocol !== protocol.value;
}

/** Reads lines of an address and a place, typed or pasted from a spreadsheet. @param {string} text @param {Mistake[]} mistakes */
function placesOf(text, mistakes) {
  const places = new Map();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const [, address = "", place = ""] = /^([^=\t]*)[=\t]?(.*)$/.exec(line.trim()) ?? [];
    if (places.has(address.trim())) mistakes.push({ location: "points", message: t("gateways.twice", { Address: address.trim() }) });
    places.set(address.trim(), place.trim());
  }
  return Object.fromEntries(places);
}

whenSubmitted(form, () => {
  /** @type {Mistake[]} */
  const errors = [];
  const fields = typed(form);
  const gateway = {
    protocol: fields.protocol, listen: fields.listen, writable: fields.writable === "true",
    peers: listOf(fields.peers ?? ""), options: optionsOf(fields), points: placesOf(fields.points ?? "", errors),
  };
  if (errors.length) return showMistakes(form, new Failure(422, { errors }));
  return change(form, (basis) => (number ? send("PUT", `${path}/${number}`, gateway, basis) : send("POST", path, gateway, basis)), done);
});

document.querySelector("#remove")?.addEventListener("click", async () => {
  if (await ask(t("edit.remove_question", { Name: find("h1", form).textContent ?? "" }), t("edit.remove"))) {
    change(form, (basis) => send("DELETE", `${path}/${number}`, undefined, basis), done);
  }
});

protocol.addEventListener("change", showProtocol);
showProtocol();
