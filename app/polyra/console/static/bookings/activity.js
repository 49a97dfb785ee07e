// Who did what: the events of a pool, or of one booking.

import { get, poolPath } from "../lib/api.js";
import { moment, setClockFrom, shortDay, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, listed, number } from "../lib/format.js";
import { titleOf } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { field, select } from "../ui/fields.js";
import { live } from "../ui/live.js";
import { pager } from "../ui/pager.js";
import { card, pageHead, table } from "../ui/parts.js";
import { REASONS } from "./dialogs.js";
import { particularsOf } from "./particulars.js";
import { bookingLink, classAndSize, controlsOf, statusBadge, timeOf, when } from "./table.js";

const EVENTS_SHOWN = 50;
const FILTERS = [
  ["", "Everything"],
  ["people", "Done by people"],
  ["settings", "Settings and dates"],
];

/** What happened, from `(data, pool)`. A booking's name goes before its own. */
const WHAT = {
  "booking.booked": (data, pool) => `Booked for ${timeOf(pool, data)}`,
  "booking.held": (data, pool) => `Held for ${timeOf(pool, data)}`,
  "booking.rejected": ({ reason }) => `Turned away. ${REASONS[reason] ?? ""}`,
  "booking.waitlisted": () => "Joined the waiting list",
  "booking.offered": (data, pool) => `Offered ${timeOf(pool, data)}`,
  "booking.confirmed": () => "Confirmed",
  "booking.extended": (data, pool) => `Held until ${moment(data.hold_expires_at, zoneOf(pool))}`,
  "booking.changed": changeOf,
  "booking.cancelled": ({ previous }) => (previous ? "Cancelled after dispatch" : "Cancelled"),
  "booking.expired": () => "Lapsed",
  "period.closed": (data, pool) => [
    h("a", { href: link("pools", pool.name, "history", data.period) }, titleOf(pool, data)),
    ` went to dispatch, with ${count(data.served_count, "booking")}`,
  ],
  "period.idle": () => "Empty periods passed while Polyra was not running",
  "pool.created": () => "Created the pool",
  "pool.changed": ({ version }) => `Changed the settings, to version ${version}`,
  "pool.applied": ({ version }) => `Version ${version} of the settings started`,
  "pool.archived": () => "Archived the pool",
  "pool.date_changed": dateChangeOf,
};

function changeOf(data, pool) {
  const { previous: was } = data;
  if (!was) return `Changed to ${timeOf(pool, data)}`;
  const [from, to] = [was, data].map((each) => timeOf(pool, each));
  const details = particularsOf(pool, data).join(", ");
  const changes = [
    from !== to && `from ${from} to ${to}`,
    was.class !== data.class && `from ${was.class} to ${data.class}`,
    was.size !== data.size && `from ${number(was.size)} to ${count(data.size, "place")}`,
    details !== particularsOf(pool, was).join(", ") && details && `to ${details}`,
  ].filter(Boolean);
  const verb = was.period_id === data.period_id ? "Changed" : "Moved";
  return [verb, was.status === "served" && "after dispatch", listed(changes)]
    .filter(Boolean)
    .join(" ");
}

function dateChangeOf({ date, closed, ...rule }) {
  if (closed) return `Closed ${shortDay(date)}`;
  const isOwn = Object.values(rule).some((each) => each != null);
  return `Gave ${shortDay(date)} its ${isOwn ? "own" : "usual"} places`;
}

function whoDid({ actor }) {
  if (!actor) return h("span.muted", "—");
  return [
    actor.name,
    actor.kind === "key" && !/\bkey$/i.test(actor.name) && h("span.muted", " (key)"),
  ];
}

function eventTable(pool, events, { withOrder }) {
  const what = ({ type, data }) => [
    withOrder && type.startsWith("booking.") && [bookingLink(data), ": "],
    WHAT[type]?.(data, pool) ?? type,
  ];
  const columns = [
    ["What", what, "lead"],
    ["Who", whoDid],
    ["When", ({ at }) => h("span.muted", moment(at, zoneOf(pool)))],
  ];
  return table("History", columns, events);
}

export function activityView() {
  let [only, pages] = ["", pager(["Newer", "Older"])];
  async function load({ name }) {
    const query = { newest_first: true, only: only || null, limit: EVENTS_SHOWN };
    return { only, ...(await get("/events", { pool: name, after: pages.after(), ...query })) };
  }
  function draw(pool, { events, next }, refresh) {
    function oninput({ target }) {
      [only, pages] = [target.value, pager(["Newer", "Older"])];
      refresh();
    }
    const more = next > 1;
    return card(
      {
        title: "Who did what",
        subtitle: "The latest first. A dash means by the clock, or before names were kept.",
        action: field("Show", select(FILTERS, only, { oninput, "data-focus": "filter" })),
      },
      events.length
        ? eventTable(pool, events, { withOrder: true })
        : h("p.muted", more ? "Nothing of that kind lately." : "Nothing of that kind."),
      pages.controls(more ? next : null, refresh),
    );
  }
  return { load, draw };
}

/** One booking: where it stands, and how it came to. */
export function bookingPage([id = "none"], signal) {
  async function load() {
    const booking = await get(`/arrivals/${encodeURIComponent(id)}`);
    const query = { pool: booking.pool, booking_id: id, newest_first: true, limit: 1000 };
    const [pool, { events }] = await Promise.all([
      get(poolPath(booking.pool)),
      get("/events", query),
    ]);
    return { booking, events, pool: setClockFrom(pool) };
  }
  const draw = ({ booking, events, pool }, refresh) => [
    pageHead(booking.reference || "Booking", [
      h("a", { href: link("pools", pool.name) }, pool.name),
      " · ",
      h("code", booking.id),
    ]),
    card(
      { title: "Now", action: controlsOf(pool, booking, refresh) },
      h("p", statusBadge(booking), " ", classAndSize(pool, booking)),
      h("p", when(pool, booking)),
    ),
    card(
      { title: "Who did what", subtitle: "The latest first." },
      eventTable(pool, events, { withOrder: false }),
    ),
  ];
  return live(load, draw, signal);
}
