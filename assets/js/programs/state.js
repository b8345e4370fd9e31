// The head of a program's page: how the saved program stands.

/** @import { Program } from "./types.js" */
import { Failure } from "../api.js";
import { find, make, setText } from "../dom.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { draft, id, on, same, setLive } from "./draft.js";
import { getExact, programPath } from "./requests.js";
import { standing, switchButton } from "./standing.js";

const head = find("#program");
let [asked, heard] = [0, 0];
let shown = "";

/** Asks how the program stands. It gives undefined if there is no such program. */
export async function refresh() {
  const turn = ++asked;
  /** @type {Program | Failure} */
  const answer = await getExact(programPath(id));
  const program = answer instanceof Failure && answer.status === 404 ? undefined : answer;
  if (turn < heard) return draft.live;
  heard = turn;
  head.classList.toggle("unheard", program instanceof Failure);
  if (program instanceof Failure) return program;
  setLive(program);
  return program;
}

function draw() {
  const { live, saved, current } = draft;
  find("h1", head).replaceChildren(current.text || id, current.text ? make("span", "muted", id) : "");
  const overtaken = !same(live?.definition, saved);
  if (shown === (shown = JSON.stringify([live, overtaken]))) return;
  find("#standing").replaceChildren(
    ...(live ? standing(live) : [make("p", "muted", t("program.unsaved"))]),
    overtaken ? make("p", "conflict", make("span", "severity warning", t("save.overtaken"))) : "");
  head.querySelector(".switch")?.remove();
  if (!live) return;
  setText(find(".problem", head), "");
  find(".name", head).after(switchButton(live, (answer) => refresh().then(() => showFailure(find(".problem", head), answer))));
}

on("live", draw);
on("change", draw);
