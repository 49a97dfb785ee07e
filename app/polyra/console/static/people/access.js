// A role and its pools, as people and keys both have them.

import { getAll, mistake } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { checkbox, choices, group } from "../ui/fields.js";

export const ROLES = {
  booking: ["Checkout", "For a shop’s server: shows what is free, books, changes and cancels."],
  viewer: ["Viewer", "Reads pools, bookings, reports and earnings. Changes nothing."],
  dispatch: ["Dispatch", "Reads those too, books, moves, cancels, overrides and closes periods."],
  admin: ["Admin", "Also sets prices and places. With every pool: people, keys and webhooks too."],
};

export const allPools = () => getAll("/admin/pools", "pools");
export const roleOf = ({ role }) => ROLES[role]?.[0] ?? role;
export const poolsOf = ({ pools }) => pools?.join(", ") ?? "Every pool";

/** `read()` gives the chosen `{role, pools}`. */
export function accessFields(roles, pools, start) {
  let { role } = start;
  let limited = Boolean(start.pools);
  const chosen = new Set(start.pools);
  // One that is archived, or not yet made, stays on offer to whoever has it.
  const names = [...new Set([...pools.map(({ name }) => name), ...chosen])];
  const box = (name) =>
    checkbox(name, chosen.has(name), (on) => (on ? chosen.add(name) : chosen.delete(name)));
  const list = h("div");
  function showList(wanted) {
    limited = wanted;
    const legend = h("legend.visually-hidden", "Pools");
    fill(list, limited && h("fieldset.pool-list", legend, names.map(box)));
  }
  showList(limited);

  const offered = Object.entries(ROLES).filter(([name]) => name === role || roles.includes(name));
  return {
    fields: [
      choices("Role", Object.fromEntries(offered), role, (name) => (role = name)),
      names.length > 0 && group("pools", checkbox("Only some pools", limited, showList), list),
    ],
    read() {
      if (limited && !chosen.size) throw mistake("pools", "Choose at least one pool.");
      return { role, pools: limited ? [...chosen] : null };
    },
  };
}
