// One closed period, with its dispatch list.

import { acceptance } from "../figures/acceptance.js";
import { COUNTING } from "../figures/guarantee.js";
import { get, request } from "../lib/api.js";
import { moment, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, moneyOf, number, percentDown } from "../lib/format.js";
import { fullTitleOf, hasCalendar } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { button, card, className, stats, step } from "../ui/parts.js";
import { longTable } from "../ui/printing.js";
import { notice, whileBusy } from "../ui/states.js";

export const reportView = (period) => ({
  load: ({ name }) => get(`/service-phase/${period}`, { pool: name }),
  draw: drawReport,
});

export function drawReport(pool, report) {
  const [problems, word] = [h("div"), periodWord(pool.config)];
  const download = button(
    "Download CSV",
    () => whileBusy(download, problems, () => saveCsv(report)),
    { kind: "primary" },
  );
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
        `It is ${count(report.overcommitted, "place")} over: its places were cut below what was already booked.`,
      ),
    report.guarantee_note && notice("info", report.guarantee_note),
    headline(pool, report),
    h(
      "div.columns",
      h(
        "div.stack",
        card(
          {
            title: "Dispatch list",
            subtitle: `${count(report.served_count, "booking")} to serve`,
            action: [button("Print", () => print()), download],
          },
          problems,
          report.served.length > 0 && bookingList("To serve", pool, report.served),
        ),
        report.deferred.length > 0 &&
          card(
            {
              title: `Waiting for a later ${word}`,
              subtitle: count(report.deferred_count, "booking"),
            },
            bookingList("Waiting", pool, report.deferred),
          ),
      ),
      card({ title: "Accepted, by class" }, acceptance(pool.config, [report])),
    ),
  ];
}

function headline({ config }, { reward, released_reward: released, benchmark, guarantee }) {
  const money = moneyOf(config);
  return stats(
    [
      "Earned",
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

function bookingList(label, pool, bookings) {
  const columns = [
    ["Order", (each) => each.reference || h("code.muted", each.id), "lead"],
    ["Class", (each) => className(pool.config, each.class), "snug"],
    bookings.some(({ size }) => size > 1) && ["Places", (each) => number(each.size), "figure"],
  ];
  return longTable(label, columns, bookings);
}

/** Fetched, not linked to, because a link could only carry the key in its URL. */
async function saveCsv({ pool, period, date, name }) {
  const response = await request("GET", `/service-phase/${period}/dispatch.csv`, {
    query: { pool },
  });
  const href = URL.createObjectURL(await response.blob());
  h("a", {
    href,
    download: `${[pool, date, name ?? period].filter(Boolean).join("-")}.csv`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
