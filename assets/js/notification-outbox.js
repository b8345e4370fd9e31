// The outbox, from which a message can be sent again.

/** @import { OutboxEntry } from "./types.js" */
import { Failure, get, latest, post } from "./api.js";
import { arrange, find, make, setText, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";

/** The websocket does not tell of deliveries. */
export const REFRESH = 3000;
const PAGE = 10;
const LONGEST = 1000;
const TONES = { pending: "warning", sending: "", sent: "", failed: "alarm", withdrawn: "" };

const box = find("#outbox");
const more = find(".more", box);
/** @type {Map<string, HTMLElement>} */
let rows = new Map();
let length = PAGE;

/** @param {OutboxEntry} entry */
function build({ id, created_at, receiver, channel, subject, state, attempts, error, resent_by }) {
  const details = [moment(created_at), `${receiver} (${channel})`];
  if (attempts > 1) details.push(t("outbox.attempts", { Count: attempts }));
  if (resent_by) details.push(t("outbox.resent", { Name: resent_by }));
  const row = make("li", "", make("div", "grow",
    make("span", `tag ${TONES[state]}`, t("outbox.state." + state)), " ", subject, make("small", "", details.join(" · ")), verbatim(error)));
  row.dataset.state = state;
  if (state === "failed" || state === "withdrawn" || (state === "pending" && attempts > 0)) {
    const resend = row.appendChild(make("button", "resend", t("outbox.resend")));
    resend.addEventListener("click", async () => {
      resend.disabled = true;
      const answer = await post(`/notification/outbox/${id}/resend`, {});
      showFailure(find(".problem", box), answer);
      await loadOutbox();
      resend.disabled = false;
    });
  }
  return row;
}

export const loadOutbox = latest(async (overtaken) => {
  /** @type {{messages: OutboxEntry[], next?: string} | Failure} */
  const answer = await get("/notification/outbox", { limit: String(length), undelivered: String("undelivered" in box.dataset) });
  if (overtaken()) return;
  if (answer instanceof Failure) return showFailure(find(".empty", box), answer);
  rows = new Map(answer.messages.map((entry) => {
    const key = JSON.stringify(entry);
    return [key, rows.get(key) ?? build(entry)];
  }));
  arrange(find("ol", box), [...rows.values()]);
  setText(find(".empty", box), rows.size ? "" : t("outbox.none"));
  more.hidden = !answer.next || length >= LONGEST;
});

more.addEventListener("click", () => {
  length = Math.min(length * 4, LONGEST);
  loadOutbox();
});
setInterval(loadOutbox, REFRESH);
loadOutbox();
