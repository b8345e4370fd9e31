// Keeps up what the websocket does not carry, by asking the API with about every heartbeat.

import { latest } from "./api.js";
import { onUpdate } from "./live.js";

const EVERY = 4000;

/**
 * Runs a load again and again while the page is live, and returns a function that does so at once.
 * @param {(overtaken: () => boolean) => Promise<void>} load see latest
 * @param {AbortSignal} [signal] ends it
 */
export function keepFresh(load, signal) {
  let askedAt = 0;
  let underWay = 0;
  const start = latest(load);
  async function refresh() {
    underWay++;
    try {
      await start();
    } finally {
      underWay--;
      askedAt = Date.now();
    }
  }
  onUpdate((update) => {
    // On a slow line, a load must not be overtaken for ever by the next.
    if (update.snapshot || update.health || (!underWay && Date.now() - askedAt > EVERY)) refresh();
  }, signal);
  return refresh;
}
