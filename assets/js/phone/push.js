// This browser's subscription to Web Push.

import { Failure, post, send } from "../api.js";
import { root } from "../dom.js";
import { load, store } from "../stored.js";
import { canKeep } from "./kept.js";

export const pushPath = `/users/${encodeURIComponent(root.dataset.user ?? "")}/push`;
export const canPush = canKeep && "PushManager" in window && "Notification" in window;

export const subscription = async () => (canPush ? (await navigator.serviceWorker.getRegistration())?.pushManager.getSubscription() : undefined);

/** Subscribes with the server's key. It throws if the browser or its push service refuses. @param {string} applicationServerKey */
export async function beginPush(applicationServerKey) {
  await endPush(); // one that the server has dropped is of no more use
  const { pushManager } = await navigator.serviceWorker.ready;
  const { endpoint, keys } = (await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey })).toJSON();
  /** @type {{id: number} | Failure} */
  const answer = await post(pushPath, { endpoint, keys });
  if (answer instanceof Failure) return answer;
  store("push_user", root.dataset.user);
  store("push_id", answer.id);
  return answer;
}

/** If the server is not told now, it learns of it from the push service with its next message. */
export async function endPush() {
  const id = load("push_user") === root.dataset.user && load("push_id");
  store("push_user", undefined);
  store("push_id", undefined);
  await Promise.allSettled([subscription().then((own) => own?.unsubscribe()), id && send("DELETE", `${pushPath}/${id}`)]);
}
