// Bookings in a table: what each was promised, with the ways to change it.

import { getAll } from "../lib/api.js";
import { moment, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { promiseOf } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { badge, button, className, table } from "../ui/parts.js";
import { askToCancel, askToChange, REASONS } from "./dialogs.js";

const STATUSES = {
  held: ["warn", "Held"],
  booked: ["info", "Booked"],
  served: ["good", "Dispatched"],
  cancelled: ["plain", "Cancelled"],
  expired: ["plain", "Hold lapsed"],
  rejected: ["bad", "Turned away"],
};

/** The bookings and holds that may be served in any of `periods`. */
export async function promisedIn(pool, periods, most) {
  const ask = ({ id }) =>
    getAll("/arrivals", "arrivals", { pool: pool.name, promised_in: id }, most);
  const all = (await Promise.all(periods.map(ask))).flat();
  return [...new Map(all.map((each) => [each.id, each])).values()];
}

export function bookingTable(label, bookings, poolOf, refresh, { withPool = false } = {}) {
  const what = (each) => [
    className(poolOf(each).config, each.class),
    each.size > 1 && h("span.muted", ` · ${count(each.size, "place")}`),
  ];
  function controls(each) {
    const which = { about: each.reference || each.id, id: each.id };
    const act = (text, ask, kind) =>
      button(text, () => ask(poolOf(each), each, refresh), { ...which, kind });
    return (
      ["held", "booked"].includes(each.status) &&
      h("div.actions.end", act("Change…", askToChange), act("Cancel…", askToCancel, "danger"))
    );
  }
  const columns = [
    [
      "Order",
      (each) => [
        each.reference || h("code.muted", each.id),
        " ",
        (withPool || each.status !== "booked") && badge(...STATUSES[each.status]),
      ],
      "lead",
    ],
    withPool && ["Pool", ({ pool }) => h("a", { href: link("pools", pool) }, pool), "snug"],
    ["Class", what, "snug"],
    ["When", (each) => when(poolOf(each), each), "wide"],
    ["Actions", controls, "controls"],
  ];
  return table(label, columns, bookings);
}

function when(pool, booking) {
  const at = (time) => moment(time, zoneOf(pool));
  if (booking.status === "rejected")
    return `Asked on ${at(booking.created_at)}. ${REASONS[booking.reason]}`;
  const [promise, served] = [promiseOf(pool, booking), booking.served_in_period];
  if (served) return h("a", { href: link("pools", pool.name, "history", served) }, promise);
  return [
    promise,
    booking.status === "held" && h("span.muted", ` · held until ${at(booking.hold_expires_at)}`),
  ];
}
