// Has the server check the draft as it is typed, and lists its mistakes.

/** @import { Mistake } from "../types.js" */
import { Failure, post, sitePath } from "../api.js";
import { find, make, verbatim } from "../dom.js";
import { t } from "../i18n.js";
import { button } from "./ask.js";
import { draft, isDirty, on, sendable, setMistakes } from "./draft.js";
import { goToLine } from "./script.js";
import { goToStep } from "./steps.js";
import { show } from "./views.js";

const TYPING_PAUSE = 400;
let timer = 0;

async function check() {
  const checked = draft.current;
  // A dry run of one second, with no history to read, compiles the draft as saving would.
  const answer = isDirty() ? await post(`${sitePath()}/dry-run`, { from: "2000-01-01T12:00:00", to: "2000-01-01T12:00:01", program: sendable() }) : undefined;
  if (checked === draft.current) setMistakes(answer instanceof Failure ? answer.mistakes : []);
}

/** @param {Mistake} mistake */
function wayTo({ location = "", within }) {
  const step = /^steps\[(\d+)\]/.exec(location);
  if (step) return button("", t("steps.step", { Number: Number(step[1]) + 1 }), () => goToStep(Number(step[1])));
  if (within && location === "script") return button("", t("script.line", { Line: within.line }), () => goToLine(within));
  return /^(template|bind|base|text)/.test(location) ? button("", t("program.settings"), () => show("settings")) : make("code", "", location);
}

export function startChecking() {
  on("change", () => {
    clearTimeout(timer);
    timer = setTimeout(check, TYPING_PAUSE);
  });
  on("mistakes", () => find("#mistakes").replaceChildren(
    ...draft.mistakes.map((mistake) => make("li", "", wayTo(mistake), verbatim(mistake.fix ? `${mistake.message}; ${mistake.fix}` : mistake.message)))));
}
