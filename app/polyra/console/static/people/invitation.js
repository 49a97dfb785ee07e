// Where an invitation's link leads: choose a password, and you are in.

import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { reload, remember } from "../lib/router.js";
import { doorway } from "../pages/sign-in.js";
import { actionForm, checkbox, field } from "../ui/fields.js";
import { startSession } from "./identity.js";

export async function invitationPage(token) {
  try {
    const answer = await request("POST", "/invitation/preview", { body: { token }, key: null });
    return doorway(passwordForm(token, await answer.json()));
  } catch (error) {
    if (![404, 422].includes(error.status)) throw error;
    return doorway(
      h(
        "div.card.stack.tight",
        h("h1", "This link does not work"),
        h("p.muted", error.status === 404 ? explain(error) : "Check that you copied all of it."),
        h("a.button", { href: "#/" }, "Go to the console"),
      ),
    );
  }
}

function passwordForm(token, { email, tenant_name }) {
  // It is there so that a password manager saves the pair.
  const address = h("input", { value: email, readonly: true, autocomplete: "username" });
  const password = h("input", { type: "password", autocomplete: "new-password", autofocus: true });
  const submit = h("button.button.primary", "Save and sign in");
  async function accept() {
    await startSession("/invitation", { token, password: password.value });
    remember("#/"); // so that Back does not lead to a used link
    reload();
  }
  return actionForm(submit, accept, (problems) =>
    h(
      "div.card.stack.tight",
      h("h1", "Choose a password"),
      h("p.muted", `For signing in to ${tenant_name}.`),
      problems,
      field("Email", address),
      field("New password", password, {
        path: "password",
        hint: "At least 12 characters. A few unrelated words work well.",
      }),
      checkbox("Show it", false, (shown) => (password.type = shown ? "text" : "password")),
      submit,
    ),
  );
}
