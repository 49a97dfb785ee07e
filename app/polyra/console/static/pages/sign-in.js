// The ways in: a person's password, or a key.

import { mistake, request } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { reload } from "../lib/router.js";
import { storeKey } from "../lib/session.js";
import { startSession } from "../people/identity.js";
import { actionForm, field, select } from "../ui/fields.js";
import { brand, signOutButton } from "../ui/masthead.js";
import { notice } from "../ui/states.js";

const UNKNOWN = "That key is unknown or revoked. Check that you pasted all of it.";
const WRONG_ROLE = "That is not an admin, dispatch or viewer key, so it cannot open the console.";

export const doorway = (...content) => h("div.sign-in.stack", brand(), content);

export function signInPage(reason) {
  return doorway(
    passwordForm(reason),
    keyForm(),
    h("p.hint", "New here, or forgotten your password? Ask an admin for a link."),
  );
}

export function noConsolePage() {
  return doorway(
    h(
      "div.card.stack.tight",
      h("h1", "Your role has no console"),
      h("p.muted", "The Checkout role is for a shop’s server. Ask an admin for Dispatch instead."),
      signOutButton(),
    ),
  );
}

function passwordForm(reason) {
  const email = h("input", { type: "email", autocomplete: "username", autofocus: true });
  const password = h("input", { type: "password", autocomplete: "current-password" });
  const [submit, accounts] = [h("button.button.primary", "Sign in"), h("div")];
  for (const input of [email, password]) input.addEventListener("input", () => fill(accounts));

  async function signIn() {
    if (email.value && !password.value) throw mistake("password", "Give your password.");
    const tenant_id = accounts.querySelector("select")?.value;
    try {
      await startSession("/session", { email: email.value, password: password.value, tenant_id });
    } catch (error) {
      if (error.code !== "choose_tenant") throw error;
      const chooser = select(error.tenants.map(({ id, name }) => [id, name]));
      fill(accounts, field("Account", chooser, { hint: "You have several. Choose one." }));
      return chooser.focus();
    }
    reload();
  }

  return actionForm(submit, signIn, (problems) =>
    h(
      "div.card.stack.tight",
      h("h1", "Sign in"),
      fill(problems, reason && notice("warn", reason)),
      field("Email", email, { path: "email" }),
      field("Password", password, { path: "password" }),
      accounts,
      submit,
    ),
  );
}

function keyForm() {
  const input = h("input", { type: "password", autocomplete: "off" });
  const submit = h("button.button", "Use key");

  async function signIn() {
    const key = input.value.trim();
    if (!key) throw mistake("key", "Paste your key.");
    if (!/^[ -~]+$/.test(key)) throw mistake("key", UNKNOWN); // no header could carry it
    await request("GET", "/admin/me", { key }).catch((error) => {
      const words = { 401: UNKNOWN, 403: WRONG_ROLE }[error.status];
      throw words ? mistake("key", words) : error;
    });
    storeKey(key);
    reload();
  }

  return actionForm(submit, signIn, (problems) =>
    h(
      "div.card.stack.tight",
      problems,
      field("Or a viewer, dispatch or admin key", input, {
        path: "key",
        hint: "It is kept in this tab only, until you close it or sign out.",
      }),
      submit,
    ),
  );
}
