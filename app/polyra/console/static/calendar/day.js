// One date: its places, who would be served on it, and whether it is open.

import { bookingTable } from "../bookings/table.js";
import { askToCancelAll, askToMoveAll } from "../changes/clearing.js";
import {
  askForPlaces,
  askForQuotas,
  askToCloseDate,
  askToOpenExtra,
  askToReopen,
  askToRestore,
  daysToCopy,
} from "../changes/dates.js";
import { toTell, whomToTell } from "../changes/whom-to-tell.js";
import { quotaUse } from "../figures/quotas.js";
import { getAll } from "../lib/api.js";
import { addDays, longDay, today, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { closedInSettings, configFor, periodsBetween, specialDates } from "../lib/periods.js";
import { quotasIn } from "../lib/quotas.js";
import { link } from "../lib/router.js";
import { may } from "../lib/session.js";
import { periodWord } from "../lib/wording.js";
import { badge, button, card, step } from "../ui/parts.js";
import { printButton } from "../ui/printing.js";
import { notice } from "../ui/states.js";
import { tile } from "./tile.js";

export function dayView(date) {
  async function load(pool) {
    const [periods, dates, seated] = await Promise.all([
      periodsBetween(pool, date, date),
      specialDates(pool),
      getAll("/arrivals", "arrivals", { pool: pool.name, seated_on: date }),
    ]);
    return {
      date,
      periods,
      coming: periods.filter(({ status }) => status !== "ended"),
      bookings: seated.filter(({ status }) => ["held", "booked"].includes(status)),
      special: dates.find((each) => each.date === date),
      quotas: periods.length ? quotasIn(configFor(pool, periods.at(-1)), periods) : [],
      toTell: toTell(pool, date),
    };
  }
  return { load, draw };
}

function draw(pool, day, refresh) {
  const { date, periods, coming, bookings, special, quotas } = day;
  const inSettings = closedInSettings(pool, date);
  const closed = special?.closed || inSettings;
  const act = (text, ask, kind) => button(text, () => ask(pool, day, refresh), { kind });
  const dayLink = (days) => link("pools", pool.name, "day", addDays(date, days));
  const changeable = may("admin") && !inSettings && date >= today(zoneOf(pool));
  const change = special && badge("plain", special.like ? "Extra day" : "Changed");
  return [
    h(
      "div.toolbar",
      h("h2", longDay(date), " ", closed ? badge("bad", "Closed") : change),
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
        `This day is closed, but still has ${count(bookings.length, "booking")}. Any that you do not move or cancel will be dispatched.`,
      ),
    whomToTell(pool, day, refresh),
    card(
      { title: "Places", action: changeable && dateActions(pool, day, act) },
      inSettings &&
        h("p.muted", "The schedule closes this date. An admin can reopen it under Settings."),
      periods.length
        ? h(
            "div.tiles",
            periods.map((each) => tile(pool, each)),
          )
        : !closed && h("p.muted", `There is no ${periodWord(pool.config)} on this day.`),
    ),
    quotas.length > 0 &&
      card(
        {
          title: "Quotas",
          subtitle: "For the whole day. Any that are for each window are shown on it.",
          action: changeable && coming.length > 0 && act("Change quotas…", askForQuotas),
        },
        quotaUse(quotas.filter(({ per }) => per === "date")),
      ),
    (coming.length > 0 || bookings.length > 0) &&
      card(
        {
          title: "Booked on this day",
          subtitle: `${count(bookings.length, "booking")}, as things stand`,
          action: bookings.length > 0 && [
            printButton("bookings"),
            may("dispatch") && [
              act("Move all…", askToMoveAll),
              act("Cancel all…", askToCancelAll, "danger"),
            ],
          ],
        },
        bookings.length > 0 && bookingTable("Bookings", bookings, () => pool, refresh),
      ),
  ];
}

function dateActions(pool, { date, periods, coming, special }, act) {
  if (special?.closed) return act("Reopen this day…", askToReopen);
  const canOpen = !periods.length && daysToCopy(pool, date).length > 0;
  return [
    canOpen && act("Open this day…", askToOpenExtra, "primary"),
    coming.length > 0 && act("Change places…", askForPlaces, "primary"),
    special && act("Back to usual…", askToRestore),
    coming.length > 0 && act("Close this day…", askToCloseDate, "danger"),
  ];
}
