// One closed period, with its dispatch list.

import { corrections, dispatchList } from "../bookings/dispatched.js";
import { bookingLink, bookingsOf, classAndSize } from "../bookings/table.js";
import { acceptance } from "../figures/acceptance.js";
import { COUNTING } from "../figures/guarantee.js";
import { get } from "../lib/api.js";
import { moment, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, exact, moneyOf, percentDown } from "../lib/format.js";
import { fullTitleOf, hasCalendar } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { card, stats, step } from "../ui/parts.js";
import { longTable } from "../ui/printing.js";
import { notice } from "../ui/states.js";

export function reportView(period) {
  const ticked = new Set();
  let last = null;
  async function load(pool) {
    const report = await get(`/service-phase/${period}`, { pool: pool.name });
    // Only a correction changes the list.
    if (report.amended.length !== last?.report.amended.length) {
      const query = { promised_in: report.period_id };
      last = { report, bookings: report.served_count ? await bookingsOf(pool, query) : [] };
    }
    return last;
  }
  return { load, draw: (pool, data, refresh) => draw(pool, data, ticked, refresh) };
}

function draw(pool, { report, bookings }, ticked, refresh) {
  const word = periodWord(pool.config);
  const neighbour = (text, label, to) =>
    to > 0 &&
    to < pool.period &&
    step(text, link("pools", pool.name, "history", to), `${label} ${word}`);
  const closed = report.closed_at && moment(report.closed_at, zoneOf(pool));
  return [
    h(
      "div.toolbar",
      h("h2", fullTitleOf(pool, report)),
      h(
        "nav.actions",
        { "aria-label": "Calendar" },
        neighbour("‹", "Previous", report.period - 1),
        report.date &&
          hasCalendar(pool) &&
          step("Week", link("pools", pool.name, "calendar", report.date)),
        neighbour("›", "Next", report.period + 1),
      ),
    ),
    report.late &&
      notice(
        "warn",
        `It closed late, on ${closed}, because Polyra was not running at the cut-off.`,
      ),
    report.overcommitted > 0 &&
      notice(
        "warn",
        `It is ${count(report.overcommitted, "place")} over: its places were cut, or orders were accepted elsewhere.`,
      ),
    Object.entries(report.quotas_exceeded).map(([name, over]) =>
      notice(
        "warn",
        `The quota “${name}” is ${exact(over)} over: it was cut, or orders were accepted elsewhere.`,
      ),
    ),
    report.guarantee_note && notice("info", report.guarantee_note),
    headline(pool, report),
    h(
      "div.columns",
      h(
        "div.stack",
        dispatchList(pool, report, bookings, ticked, refresh),
        corrections(pool, report),
        report.deferred.length > 0 &&
          card(
            {
              title: `Waiting for a later ${word}`,
              subtitle: count(report.deferred_count, "booking"),
            },
            waitingList(pool, report.deferred),
          ),
      ),
      card({ title: "Accepted, by class" }, acceptance(pool.config, [report])),
    ),
  ];
}

/** The floor, and the requests that it is a share of, stay in class prices. */
export const hasOwnValues = ({ value, reward }) => value != null && value !== reward;

function headline({ config }, report) {
  const { reward, released_reward: released, benchmark, guarantee, amended } = report;
  const money = moneyOf(config);
  const byValue = hasOwnValues(report);
  const when = amended.length ? " at the cut-off" : "";
  return stats(
    byValue && [`Earned${when}`, money.amount(report.value), "By each order’s own value"],
    [
      byValue ? "At class prices" : `Earned${when}`,
      money.amount(reward),
      released > 0 && `And ${money.amount(released)} cancelled or lapsed`,
    ],
    ["Its best-paying requests", money.amount(benchmark), "As many as it had places for"],
    guarantee === null
      ? ["Floor", "None", "It had no guarantee"]
      : [
          "Floor",
          money.floor(guarantee * benchmark),
          `${percentDown(guarantee)} of that, ${COUNTING}`,
        ],
  );
}

function waitingList(pool, lines) {
  const columns = [
    ["Order", bookingLink, "lead"],
    ["Class", (each) => classAndSize(pool, each), "snug"],
  ];
  return longTable("Waiting", columns, lines);
}
