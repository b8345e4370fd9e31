// Parts of a page that the server draws on request.

import { Failure } from "../api.js";
import { root } from "../dom.js";

const PATIENCE = 30_000;

/** @param {string} path @param {string} [body] a document to draw @returns {Promise<DocumentFragment | Failure>} */
export async function fetchPart(path, body) {
  try {
    const response = await fetch(path, {
      method: body ? "POST" : "GET", body, redirect: "manual", signal: AbortSignal.timeout(PATIENCE),
      headers: body ? { "Content-Type": "application/json", "X-CSRF-Token": root.dataset.csrf ?? "" } : {},
    });
    if (!response.ok) return new Failure(response.type === "opaqueredirect" ? 401 : response.status);
    return Object.assign(document.createElement("template"), { innerHTML: await response.text() }).content;
  } catch {
    return new Failure(0);
  }
}
