// Make and revoke the account's keys.

import { getAll, post, request } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { signOut } from "../lib/session.js";
import { confirmAction } from "../ui/dialog.js";
import { actionForm, choices, field } from "../ui/fields.js";
import { badge, button, card, pageHead, table } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { handover } from "./handover.js";

const ROLES = {
  booking: ["Checkout", "For a shop’s server: shows what is free, books, changes and cancels."],
  viewer: ["Viewer", "Reads pools, bookings, reports and earnings. Changes nothing."],
  dispatch: ["Dispatch", "Also lists bookings and closes periods."],
  admin: ["Admin", "Everything, this console included."],
};

export async function keysPage(identity) {
  const [list, secret] = [h("div"), h("div")];
  const isMine = (key) => key.id === identity.key_id;
  const revoke = (key) =>
    button("Revoke…", () => askToRevoke(key), { kind: "danger", about: nameOf(key), id: key.id });
  const columns = [
    ["Key", (key) => [nameOf(key), " ", isMine(key) && badge("info", "Signed in")], "lead"],
    ["Role", (key) => ROLES[key.role][0]],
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
    fill(secret, handover(key, pools)).querySelector("input").focus();
    await refresh();
  }

  // Fetched first: once a key is made, nothing may stand between it and the screen.
  const [pools] = await Promise.all([
    getAll("/admin/pools", "pools", {}, POOLS_OFFERED),
    refresh(),
  ]);
  return [
    pageHead("Keys", "Give each system a key of its own, with the smallest role that it needs."),
    secret,
    h(
      "div.columns",
      card({ title: "Your keys" }, list),
      card({ title: "Make a key" }, newKeyForm(onMade)),
    ),
  ];
}

const POOLS_OFFERED = 100;
const nameOf = (key) => key.label ?? `Key ${key.id}`;

function newKeyForm(onMade) {
  let role = "booking";
  const label = h("input", { autocomplete: "off" });
  const submit = h("button.button.primary", "Make key");
  async function make() {
    const key = await post("/admin/keys", { role, label: label.value.trim() || null });
    label.value = "";
    await onMade(key);
  }
  return actionForm(submit, make, (problems) =>
    h(
      "div.stack.tight",
      field("What it is for", label, { path: "label", hint: "Optional, such as “Web shop”." }),
      choices("Role", ROLES, role, (chosen) => (role = chosen)),
      problems,
      submit,
    ),
  );
}
