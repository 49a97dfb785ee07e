// Find out who is signed in, and keep that true as roles change and other tabs sign in or out.

import { get, request } from "../lib/api.js";
import { remember } from "../lib/router.js";
import { dropKey, setIdentity, signOut, storedKey, whoAmI } from "../lib/session.js";

const TRUSTED_MS = 10_000;
const tabs = new BroadcastChannel("polyra.session"); // they share one cookie

let askedAt = 0;
addEventListener("forbidden", () => (askedAt = 0));

/** Resolves to nothing if someone may use the console, and otherwise to the refusal. */
export async function identify() {
  if (whoAmI() && Date.now() - askedAt < TRUSTED_MS) return null;
  try {
    setIdentity(await get("/admin/me"));
    askedAt = Date.now();
    return null;
  } catch (error) {
    if ([401, 403].includes(error.status)) return error;
    throw error;
  }
}

/** Call a route that starts a person's session. */
export async function startSession(path, body) {
  await request("POST", path, { body, key: null });
  dropKey();
  setIdentity(null);
  tabs.postMessage("changed");
}

export async function leave() {
  const ending = request("DELETE", "/session", { key: null });
  // A key is gone once the tab forgets it. A session is not, so its failure must be shown.
  await (storedKey() === null ? ending : ending.catch(() => null));
  tabs.postMessage("changed");
  remember("#/");
  signOut();
}

export function onOtherTab(redraw) {
  tabs.onmessage = () => {
    if (storedKey() !== null) return;
    setIdentity(null);
    redraw();
  };
}
