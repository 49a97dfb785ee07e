// The bar at the top: where you are, and whose account this is.

import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { mayManageAccount } from "../lib/session.js";
import { leave } from "../people/identity.js";
import { toast } from "./states.js";

const SECTIONS = { pools: "Pools", bookings: "Bookings" };
const ACCOUNT = { people: "People", keys: "Keys", webhooks: "Webhooks" };

export const brand = () =>
  h("span.brand", h("img", { src: new URL("../icon.svg", import.meta.url), alt: "" }), "Polyra");

export function signOutButton(kind) {
  const onclick = () =>
    leave().catch((error) => toast(`You are still signed in. ${explain(error)}`));
  return h("button.button", { class: kind, onclick }, "Sign out");
}

export function showMasthead(identity, current) {
  const masthead = document.getElementById("masthead");
  if (!identity) return fill(masthead);
  const section = ([name, text]) =>
    h("a", { href: `#/${name}`, "aria-current": name === current && "page" }, text);
  const { tenant, actor } = identity;
  const name = actor.kind === "person" ? `${actor.name} · ${tenant.name}` : tenant.name;
  const sections = { ...SECTIONS, ...(mayManageAccount() && ACCOUNT) };
  return fill(
    masthead,
    brand(),
    h("nav", { "aria-label": "Console" }, Object.entries(sections).map(section)),
    h("span.tenant.muted.small", { title: name }, name),
    signOutButton("quiet"),
  );
}
