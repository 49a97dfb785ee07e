// Make and revoke the account's keys.

import { getAll, post, request } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { signOut } from "../lib/session.js";
import { accessFields, allPools, poolsOf, ROLES, roleOf } from "../people/access.js";
import { confirmAction } from "../ui/dialog.js";
import { actionForm, field } from "../ui/fields.js";
import { badge, button, card, pageHead, table } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { handover } from "./handover.js";

export async function keysPage(identity) {
  const [list, secret] = [h("div"), h("div")];
  const isMine = (key) => key.id === identity.key_id;
  const revoke = (key) =>
    button("Revoke…", () => askToRevoke(key), { kind: "danger", about: nameOf(key), id: key.id });
  const columns = [
    ["Key", (key) => [nameOf(key), " ", isMine(key) && badge("info", "Signed in")], "lead"],
    ["Role", (key) => [roleOf(key), key.pools && h("p.muted.small", poolsOf(key))]],
    ["Made", (key) => moment(key.created_at), "wide"],
    ["Access", (key) => (key.revoked_at ? badge("plain", "Revoked") : revoke(key)), "controls"],
  ];

  async function refresh() {
    const keys = await getAll("/admin/keys", "keys");
    keys.sort((a, b) => Boolean(a.revoked_at) - Boolean(b.revoked_at));
    fill(list, table("Keys", columns, keys));
  }

  function askToRevoke(key) {
    confirmAction({
      title: `Revoke “${nameOf(key)}”?`,
      body: [
        h(
          "p",
          "Anything that uses this key stops working within five seconds. This cannot be undone.",
        ),
        isMine(key) &&
          notice("info", "You are signed in with this key, so you will be signed out."),
      ],
      label: "Revoke key",
      danger: true,
      async action() {
        await request("DELETE", `/admin/keys/${key.id}`);
        if (isMine(key)) return signOut("You revoked the key that you were signed in with.");
        toast("The key is revoked.");
        await refresh();
      },
    });
  }

  async function onMade(key) {
    const its = pools.filter(({ name }) => key.pools?.includes(name) ?? true);
    fill(secret, handover(key, its)).querySelector("input").focus();
    await refresh();
  }

  // Fetched first: once a key is made, nothing may stand between it and the screen.
  const [pools] = await Promise.all([allPools(), refresh()]);
  return [
    pageHead("Keys", "Give each system a key of its own, with the smallest role that it needs."),
    secret,
    h(
      "div.columns",
      card({ title: "Your keys" }, list),
      card({ title: "Make a key" }, newKeyForm(pools, onMade)),
    ),
  ];
}

const nameOf = (key) => key.label ?? `Key ${key.id}`;

function newKeyForm(pools, onMade) {
  const access = accessFields(Object.keys(ROLES), pools, { role: "booking" });
  const label = h("input", { autocomplete: "off" });
  const submit = h("button.button.primary", "Make key");
  async function make() {
    const key = await post("/admin/keys", { label: label.value.trim() || null, ...access.read() });
    label.value = "";
    await onMade(key);
  }
  return actionForm(submit, make, (problems) =>
    h(
      "div.stack.tight",
      field("What it is for", label, { path: "label", hint: "Optional, such as “Web shop”." }),
      access.fields,
      problems,
      submit,
    ),
  );
}
