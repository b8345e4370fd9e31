// Runs the draft in virtual time, and shows what it would do.

/** @import { Definition, DryRun } from "./types.js" */
import { Failure, post, sitePath } from "../api.js";
import { find, findAll, findAs, make, setText } from "../dom.js";
import { moment } from "../format.js";
import { t } from "../i18n.js";
import { pointName, valueText } from "./catalog.js";
import { addDays, siteTime } from "./clock.js";
import { draft, id, on, same, sendable } from "./draft.js";
import { showMistakes } from "./requests.js";
import { conflictNote } from "./standing.js";
import { timeline } from "./timeline.js";

const PAGE = 200;
/** @type {{result: DryRun, program: Definition, from: string, to: string} | undefined} */
let last;
let length = PAGE;

function draw() {
  if (!last) return;
  const { result, from, to } = last;
  const all = findAs("#dry-all", HTMLInputElement).checked;
  const own = (/** @type {{program?: string}} */ { program }) => all || program === id;
  // Whoever else switches the program's points belongs to the picture.
  const points = new Set(result.commands.filter(own).map(({ point }) => point));
  const commands = result.commands.filter(({ point }) => points.has(point));
  const events = [
    ...commands.map(({ time, program, point, value }) => ({ time, program, text: `${pointName(point)} → ${valueText(point, String(value))}` })),
    ...result.adjustments.filter(own).map(({ time, program, point, parameters }) => ({ time, program, text: `${pointName(point)}: ${parameters}` })),
    ...result.log.filter(own),
  ].sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  const box = find("#dry-result");
  box.hidden = false;
  setText(find("h2", box), commands.length ? t("dry.commands", { Count: commands.length }) : t("dry.nothing"));
  find("#dry-conflicts").replaceChildren(...result.conflicts.filter(({ programs }) => all || programs.includes(id)).map(conflictNote));
  find("#timeline").replaceChildren(...timeline(commands, from, to));
  find("ol", box).replaceChildren(...events.slice(0, length).map(({ time, program = "", text }) =>
    make("li", "", make("span", "time", moment(time)), make("span", "grow", text), make("small", "", program))));
  find(".more", box).hidden = events.length <= length;
  markStale();
}

function markStale() {
  find("#dry-stale").hidden = !last || same(last.program, draft.current);
}

export function startDryRuns() {
  const form = findAs("#dry-run form", HTMLFormElement);
  const [from, to] = ["from", "to"].map((name) => findAs(`[name=${name}]`, HTMLInputElement, form));
  const setWeek = (/** @type {number} */ days) => [from.value, to.value] = [days, days + 7].map((n) => `${addDays(siteTime().slice(0, 10), n)}T00:00`);
  setWeek(-7);
  for (const preset of findAll("[data-days]", form)) {
    preset.addEventListener("click", () => {
      setWeek(Number(preset.dataset.days));
      form.requestSubmit();
    });
  }
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const busy = (/** @type {boolean} */ running) => findAll("button", form).forEach((button) => button.toggleAttribute("disabled", running));
    const withSeconds = (/** @type {HTMLInputElement} */ { value }) => `${value}:00`.slice(0, 19);
    const request = { from: withSeconds(from), to: withSeconds(to), program: sendable() };
    busy(true);
    /** @type {DryRun | Failure} */
    const result = await post(`${sitePath()}/dry-run`, { ...request, inputs: findAs("textarea", HTMLTextAreaElement, form).value.trim() || undefined });
    busy(false);
    showMistakes(find(".problem", form), result);
    find("#dry-result").hidden = true;
    [last, length] = [result instanceof Failure ? undefined : { ...request, result }, PAGE];
    draw();
    find("#dry-result").scrollIntoView({ block: "start" });
  });
  find("#dry-all").addEventListener("change", draw);
  find("#dry-result .more").addEventListener("click", () => {
    length += PAGE;
    draw();
  });
  on("change", markStale);
}
