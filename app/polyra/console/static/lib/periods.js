// Periods and promises, named by their dates and times.

import { getAll, poolPath } from "./api.js";
import { own } from "./classes.js";
import { clock, dateOf, moment, shortDay, zoneOf } from "./dates.js";
import { link } from "./router.js";

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400 };
const SHORTEST_ON_A_CALENDAR = 15 * SECONDS.m;

/** A pool closed by hand has no dates, and one that closes every minute has too many periods. */
export function hasCalendar({ config: { schedule } }) {
  const every = schedule?.every;
  return every
    ? parseInt(every, 10) * SECONDS[every.at(-1)] >= SHORTEST_ON_A_CALENDAR
    : Boolean(schedule);
}

export const booksAhead = ({ book_ahead, schedule }) => Boolean(book_ahead || schedule?.windows);

export function periodsBetween(pool, from, to, size) {
  return getAll("/periods", "periods", { pool: pool.name, from, to, size });
}

/** The dates that are closed, or have places of their own. */
export const specialDates = ({ name }) => getAll(poolPath(name, "dates"), "dates");

export const periodLink = (pool, { date, id }) => link("pools", pool.name, "day", date, id);

/** The settings that a period sells under: a change to come already applies to those after its start. */
export function configFor({ config, pending, open_period: open }, period) {
  if (!pending || period.status === "ended" || period.closed_at) return config;
  const later = pending.from_date
    ? period.date >= pending.from_date
    : (period.id ?? period.period_id) !== open.period_id;
  return later ? pending.config : config;
}

export const scheduleOf = (pool, period) => configFor(pool, period).schedule;

/** A date that either the settings or a change to come close is closed at once. */
export const closedInSettings = ({ config, pending }, date) =>
  [config, pending?.config].some((each) => each?.schedule?.closed_dates?.includes(date));

/** A dropped window that still has bookings is not one, though the schedule now has runs. */
export function isRun(pool, period) {
  const { starts_at, ends_at, closes_at } = period;
  return !starts_at || (Boolean(scheduleOf(pool, period)?.cutoffs) && ends_at === closes_at);
}

/** "08:00–12:00", or for a run that has only a cut-off, "By 14:00". */
export function hoursOf(pool, period) {
  const { name, starts_at, ends_at, closes_at } = period;
  const zone = zoneOf(pool);
  if (!name && scheduleOf(pool, period)?.every === "1d") return "All day";
  if (isRun(pool, period)) return `By ${clock(closes_at, zone)}`;
  const overnight = dateOf(starts_at, zone) !== dateOf(Date.parse(ends_at) - 1, zone);
  return `${clock(starts_at, zone)}–${clock(ends_at, zone)}${overnight ? " next day" : ""}`;
}

/** A window named "09:00" says no more than its hours. */
export const nameOf = ({ name }) => (name && !/^[\d:.\s–-]+$/.test(name) ? name : null);

export function titleOf(pool, period) {
  if (!period.date || !period.closes_at) {
    return period.closed_at ? `Closed ${moment(period.closed_at, zoneOf(pool))}` : "Open period";
  }
  // A pool's summary of its open window has no hours, so any name is better than none.
  const name = !period.starts_at && pool.config.schedule?.windows ? period.name : nameOf(period);
  const hours = () => hoursOf(pool, period).replace(/^./, (first) => first.toLowerCase());
  return `${shortDay(period.date)}, ${name ?? hours()}`;
}

/** With its hours, for a list that someone works from. */
export function fullTitleOf(pool, period) {
  const hours = nameOf(period) && period.starts_at && hoursOf(pool, period);
  return [titleOf(pool, period), hours].filter(Boolean).join(" ");
}

/** When a booking will be served. */
export function promiseOf(pool, booking) {
  const { starts_at, ends_at, serve_by, period_id, latest_period_id } = booking;
  const zone = zoneOf(pool);
  if (!starts_at || !ends_at || pool.config.schedule?.cutoffs) {
    if (serve_by) return `By ${moment(serve_by, zone)}`;
    return latest_period_id === period_id ? "In its own period" : "Can wait for a later period";
  }
  const [first, last] = [starts_at, Date.parse(ends_at) - 1].map((time) => dateOf(time, zone));
  if (pool.config.schedule?.every === "1d")
    return [...new Set([first, last])].map(shortDay).join(" to ");
  return first === last
    ? `${moment(starts_at, zone)}–${clock(ends_at, zone)}`
    : `${moment(starts_at, zone)} to ${moment(ends_at, zone)}`;
}

/** The classes whose rules let them be sold in a period's window. */
export function classesIn(pool, period) {
  const sold = ({ name, windows }) =>
    !windows || windows.includes(period.name) || own(period.classes, name)?.taken > 0;
  return configFor(pool, period).classes.filter(sold);
}

/** A class that takes only orders of some value is still open. */
const isOpen = (offer) => offer?.available || offer?.min_value > 0;

/** Those of them that a period on sale turns away. */
export function closedClasses(pool, period) {
  if (period.status !== "open") return [];
  return classesIn(pool, period)
    .map(({ name }) => name)
    .filter((name) => !isOpen(own(period.classes, name)));
}
