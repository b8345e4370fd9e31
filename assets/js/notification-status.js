// The channels with their states and test buttons, and who is on call.

/** @import { ChannelState, Duty, OutboxEntry } from "./types.js" */
import { Failure, get, latest, post } from "./api.js";
import { find, findAll, findAs, make, verbatim } from "./dom.js";
import { moment } from "./format.js";
import { showFailure } from "./forms.js";
import { t } from "./i18n.js";
import { REFRESH, loadOutbox } from "./notification-outbox.js";

const rows = new Map(findAll("[data-channel]").map((row) => [row.dataset.channel, row]));

/** @param {ChannelState} channel */
function describe({ delivered_at, failing_since, error, waiting }) {
  const backlog = make("small", "", waiting ? t("channel.waiting", { Count: waiting }) : "");
  if (failing_since) return [make("span", "severity alarm", t("channel.failing", { Time: moment(failing_since) })), verbatim(error), backlog];
  if (delivered_at) return [make("span", "severity none", t("channel.delivered", { Time: moment(delivered_at) })), backlog];
  return [make("span", "muted", t("channel.unused")), backlog];
}

/** @param {Duty} duty */
function dutyRow({ rota, receivers, fallback }) {
  const row = make("li", "", make("div", "grow", make("strong", "", receivers.join(", ")), make("small", "", rota)));
  if (fallback) row.append(make("span", "tag warning", t("duty.fallback")));
  return row;
}

const load = latest(async (overtaken) => {
  /** @type {{channels: ChannelState[], on_call: Duty[]} | Failure} */
  const status = await get("/notification/status");
  if (overtaken()) return;
  showFailure(find("#channels > .problem"), status);
  if (status instanceof Failure) return;
  for (const channel of status.channels) rows.get(channel.id)?.querySelector(".state")?.replaceChildren(...describe(channel));
  find("#on-call ul").replaceChildren(...status.on_call.map(dutyRow));
});

/** @param {Element} row */
async function test(row) {
  const button = findAs("button", HTMLButtonElement, row);
  const result = find(".notice", row);
  /** @param {string} outcome @param {(Node | string)[]} words */
  const show = (outcome, ...words) => {
    result.dataset.result = outcome;
    result.replaceChildren(...words);
  };
  button.disabled = true;
  show("pending", t("outbox.state.sending"));
  /** @type {OutboxEntry | Failure} */
  const answer = await post("/notification/test", { receiver: findAs("select", HTMLSelectElement, row).value });
  button.disabled = false;
  if (answer instanceof Failure) show("unconfirmed", answer.message, verbatim(answer.detail));
  else if (answer.state === "sent") show("done", t("channel.test_sent", { Name: answer.address || answer.receiver }));
  else show("rejected", t("channel.test_failed"), verbatim(answer.error));
  load();
  loadOutbox();
}

for (const row of rows.values()) {
  row.addEventListener("submit", (event) => {
    event.preventDefault();
    test(row);
  });
}
setInterval(load, REFRESH);
load();
