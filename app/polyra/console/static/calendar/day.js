// One date: its places, who is booked on it, and whether it is open.

import { askToCancelAll, askToMoveAll } from "../bookings/many.js";
import { bookingTable, promisedIn } from "../bookings/table.js";
import { addDays, longDay, today, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { periodsBetween, specialDates } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { badge, button, card, step } from "../ui/parts.js";
import { notice } from "../ui/states.js";
import { askForPlaces, askToCloseDate, askToRestore } from "./date-dialogs.js";
import { tile } from "./tile.js";

export function dayView(date) {
  async function load(pool) {
    const [periods, dates] = await Promise.all([
      periodsBetween(pool, date, date),
      specialDates(pool),
    ]);
    const coming = periods.filter(({ status }) => status !== "ended");
    const promised = await promisedIn(pool, coming);
    // One that asked for an earlier day, which is still to come, need not be moved or cancelled.
    const isEarlier = (each) => each.date < date && each.date >= pool.open_period.date;
    const earlier = promised.filter(isEarlier);
    const bookings = promised.filter((each) => !isEarlier(each));
    return {
      date,
      periods,
      coming,
      bookings,
      earlier,
      special: dates.find((each) => each.date === date),
    };
  }
  return { load, draw };
}

function draw(pool, day, refresh) {
  const { date, periods, coming, bookings, earlier, special } = day;
  const inSettings = pool.config.schedule.closed_dates?.includes(date);
  const closed = special?.closed || inSettings;
  const dayLink = (days) => link("pools", pool.name, "day", addDays(date, days));
  const act = (text, ask, kind) => button(text, () => ask(pool, day, refresh), { kind });
  const changeable = !pool.archived && !inSettings && date >= today(zoneOf(pool));
  const actions = changeable && [
    !closed && coming.length > 0 && act("Change places…", askForPlaces, "primary"),
    special && act(closed ? "Reopen this day…" : "Back to usual places…", askToRestore),
    !closed && coming.length > 0 && act("Close this day…", askToCloseDate, "danger"),
  ];
  return [
    h(
      "div.toolbar",
      h(
        "h2",
        longDay(date),
        " ",
        closed ? badge("bad", "Closed") : special && badge("plain", "Changed"),
      ),
      h(
        "nav.actions",
        { "aria-label": "Days" },
        step("‹", dayLink(-1), "Previous day"),
        step("Week", link("pools", pool.name, "calendar", date)),
        step("›", dayLink(1), "Next day"),
      ),
    ),
    closed &&
      bookings.length > 0 &&
      notice(
        "warn",
        `This day is closed, but still has ${count(bookings.length, "booking")}. Move or cancel them below, and tell the customers.`,
      ),
    card(
      { title: "Places", action: actions },
      inSettings &&
        h(
          "p.muted",
          "The schedule closes this date. To reopen it, remove it under ",
          h("a", { href: link("pools", pool.name, "settings") }, "Settings"),
          ".",
        ),
      periods.length
        ? h(
            "div.tiles",
            periods.map((each) => tile(pool, each)),
          )
        : !closed && h("p.muted", `There is no ${periodWord(pool.config)} on this day.`),
    ),
    coming.length > 0 &&
      card(
        {
          title: "Booked on this day",
          subtitle: count(bookings.length, "booking"),
          action: bookings.length > 1 && [
            act("Move all…", askToMoveAll),
            act("Cancel all…", askToCancelAll, "danger"),
          ],
        },
        bookings.length > 0 && bookingTable("Bookings", bookings, () => pool, refresh),
      ),
    earlier.length > 0 &&
      card(
        {
          title: "Booked for an earlier day",
          subtitle: "They can wait, so they may be served on this one.",
        },
        bookingTable("Earlier bookings", earlier, () => pool, refresh),
      ),
  ];
}
