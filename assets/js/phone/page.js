// The page about this device: installing, use without signal, and notifications.

import { Failure, get, send } from "../api.js";
import { find, findAs, make, setText, verbatim } from "../dom.js";
import { moment } from "../format.js";
import { showFailure } from "../forms.js";
import { t } from "../i18n.js";
import { store } from "../stored.js";
import { prepare } from "./device.js";
import { canKeep, forget, keeps } from "./kept.js";
import { beginPush, canPush, endPush, pushPath, subscription } from "./push.js";

/** @typedef {{id: number, endpoint: string, created_at: string}} Subscription */

const keepSwitch = findAs("#keep", HTMLInputElement);
const pushSwitch = findAs("#push", HTMLInputElement);
const problem = find("#push-problem");
let publicKey = "";

async function listCopies() {
  const name = canKeep && (await caches.keys()).findLast((name) => name.startsWith("lzh-pages-"));
  const cache = name ? await caches.open(name) : undefined;
  const rows = await Promise.all(((await cache?.keys()) ?? []).map(async ({ url }) => {
    const head = (await (await cache?.match(url))?.text())?.split("</title>", 1)[0] ?? "";
    const title = new DOMParser().parseFromString(head, "text/html").title.replace(/ · lzh$/, "");
    const { pathname, search } = new URL(url);
    return make("li", "", Object.assign(make("a", "name", title, make("small", "", pathname + search)), { href: url }));
  }));
  find("#copies").hidden = !rows.length;
  find("#copies ul").replaceChildren(...rows.reverse());
}

/** @param {Subscription} device @param {boolean} own */
function deviceRow({ id, endpoint, created_at }, own) {
  const remove = make("button", "", t("push.remove"));
  remove.addEventListener("click", async () => {
    showFailure(problem, await (own ? endPush() : send("DELETE", `${pushPath}/${id}`)));
    showPush();
  });
  return make("li", "", make("span", "name", own ? t("phone.title") : new URL(endpoint).host, make("small", "", moment(created_at))), remove);
}

async function showPush() {
  /** @type {{public_key: string, receiver: boolean, subscriptions: Subscription[]} | Failure} */
  const state = await get(pushPath);
  if (state instanceof Failure) return showFailure(problem, state);
  const own = (await subscription())?.endpoint;
  publicKey = state.public_key;
  pushSwitch.checked = state.subscriptions.some(({ endpoint }) => endpoint === own);
  pushSwitch.disabled = !canPush || !publicKey;
  setText(find("#push-state"), !publicKey ? t("push.no_channel") : !canPush ? t("push.unsupported") : state.receiver ? "" : t("push.no_receiver"));
  find("#push-devices").replaceChildren(...state.subscriptions.map((device) => deviceRow(device, device.endpoint === own)));
}

async function turnOnPush() {
  if ((await Notification.requestPermission()) !== "granted") return setText(problem, t("push.denied"));
  store("keep", (keepSwitch.checked = true)); // the same worker does both
  try {
    await prepare();
    showFailure(problem, await beginPush(publicKey));
  } catch (error) {
    problem.replaceChildren(t("push.failed"), verbatim(String(error)));
  }
}

pushSwitch.addEventListener("change", async () => {
  pushSwitch.disabled = true;
  problem.replaceChildren();
  await (pushSwitch.checked ? turnOnPush() : endPush());
  showPush();
});

keepSwitch.addEventListener("change", async () => {
  store("keep", keepSwitch.checked);
  if (keepSwitch.checked) {
    await prepare().catch(() => {}); // it is tried again with each connection
  } else {
    await endPush();
    await (await navigator.serviceWorker.getRegistration())?.unregister();
    await forget();
    showPush();
  }
  listCopies();
});

Object.assign(keepSwitch, { checked: keeps(), disabled: !canKeep });
find("#insecure").hidden = canKeep;
find("#install").hidden = matchMedia("(display-mode: standalone)").matches;
listCopies();
showPush();
