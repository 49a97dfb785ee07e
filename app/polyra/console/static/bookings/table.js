// Bookings in a table: what each was promised, with the ways to change it.

import { getAll } from "../lib/api.js";
import { DAY_MS, moment, now, shortDay, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { promiseOf } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { may } from "../lib/session.js";
import { badge, button, className } from "../ui/parts.js";
import { longTable } from "../ui/printing.js";
import { askToCancel, askToChange, askToConfirm, REASONS } from "./dialogs.js";
import { particularsOf } from "./particulars.js";

const CORRECTABLE_MS = 7 * DAY_MS;
const STATUSES = {
  held: ["warn", "Held"],
  booked: ["info", "Booked"],
  served: ["good", "Dispatched"],
  cancelled: ["plain", "Cancelled"],
  expired: ["plain", "Lapsed"],
  rejected: ["bad", "Turned away"],
  waitlisted: ["plain", "On the waiting list"],
};

export const bookingsOf = (pool, query) =>
  getAll("/arrivals", "arrivals", { pool: pool.name, ...query });

export const statusBadge = ({ status }) => badge(...(STATUSES[status] ?? ["plain", status]));

export const bookingLink = ({ id, reference }) =>
  h("a", { href: link("booking", id), "data-focus": `booking ${id}` }, reference || h("code", id));

/** Where the end is unknown, it is the service that says when it is too late. */
export const mayCorrect = (pool, end) =>
  may("dispatch") && !pool.archived && (!end || now() < Date.parse(end) + CORRECTABLE_MS);

export const classAndSize = (pool, booking) => [
  className(pool.config, booking.class),
  [booking.size > 1 && count(booking.size, "place"), ...particularsOf(pool, booking)].map(
    (each) => each && h("span.muted", ` · ${each}`),
  ),
];

export function controlsOf(pool, booking, onDone) {
  const { status, reference, id } = booking;
  const act = (text, ask, kind) =>
    button(text, () => ask(pool, booking, onDone), { about: reference || id, id, kind });
  const changeable =
    status === "served" ? mayCorrect(pool, booking.ends_at) : ["held", "booked"].includes(status);
  return (
    may("dispatch") &&
    (changeable || status === "waitlisted") &&
    h(
      "div.actions.end",
      status === "held" && act("Confirm…", askToConfirm),
      changeable && act("Change…", askToChange),
      act("Cancel…", askToCancel, "danger"),
    )
  );
}

export function bookingTable(label, bookings, poolOf, refresh, { withPool = false } = {}) {
  const order = (each) => [
    bookingLink(each),
    " ",
    (withPool || each.status !== "booked") && statusBadge(each),
  ];
  const columns = [
    ["Order", order, "lead"],
    withPool && ["Pool", ({ pool }) => h("a", { href: link("pools", pool) }, pool), "snug"],
    ["Class", (each) => classAndSize(poolOf(each), each), "snug"],
    ["When", (each) => when(poolOf(each), each), "wide"],
    may("dispatch") && ["Actions", (each) => controlsOf(poolOf(each), each, refresh), "controls"],
  ];
  return longTable(label, columns, bookings);
}

export function when(pool, booking) {
  const at = (time) => moment(time, zoneOf(pool));
  if (booking.status === "waitlisted") return `Since ${at(booking.created_at)}`;
  if (booking.decision === "rejected")
    return `Asked on ${at(booking.created_at)}. ${REASONS[booking.reason] ?? ""}`;
  const [promise, served] = [promiseOf(pool, booking), booking.served_in_period];
  return [
    served ? h("a", { href: link("pools", pool.name, "history", served) }, promise) : promise,
    booking.status === "held" && h("span.muted", ` · held until ${at(booking.hold_expires_at)}`),
    movedFrom(booking),
  ];
}

/** A promise as it reads after "for" or "to". */
export function timeOf(pool, booking) {
  if (!booking.serve_by) return "the period that was open";
  return promiseOf(pool, booking).replace(/^By /, "the cut-off of ");
}

/** It was on that list too, so a driver may still have it on paper. */
export function movedFrom({ moved_from: left }) {
  const named = left?.date && [shortDay(left.date), left.name].filter(Boolean).join(", ");
  return left && h("span.muted", ` · moved from ${named || "an earlier list"}`);
}
