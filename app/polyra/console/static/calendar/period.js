// One period that is still to close: how full it is, what is expected, and who is booked.

import { askToBook } from "../bookings/dialogs.js";
import { bookingsOf, bookingTable } from "../bookings/table.js";
import { COUNTING } from "../figures/guarantee.js";
import { quotaUse } from "../figures/quotas.js";
import { get, poolPath, post } from "../lib/api.js";
import { moment, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, number, percentDown } from "../lib/format.js";
import { configFor, hoursOf, nameOf, periodsBetween, titleOf } from "../lib/periods.js";
import { quotasIn } from "../lib/quotas.js";
import { go, link } from "../lib/router.js";
import { may } from "../lib/session.js";
import { periodWord } from "../lib/wording.js";
import { countdown } from "../ui/countdown.js";
import { confirmAction } from "../ui/dialog.js";
import { button, card, stats, step } from "../ui/parts.js";
import { printButton } from "../ui/printing.js";
import { empty, notFound, toast } from "../ui/states.js";
import { classTable } from "./class-table.js";
import { reportView } from "./report.js";
import { statusBadge } from "./tile.js";

/** Without a `date` and an `id`, whichever period is open. */
export function periodView({ date, id }) {
  let closed = null; // the view of its report, once it has one
  async function load(pool) {
    const query = { pool: pool.name };
    const period = id
      ? (await periodsBetween(pool, date, date)).find((each) => each.id === id)
      : (await get("/periods", { ...query, limit: 1 })).periods[0];
    if (!period) return {};
    if (period.status === "ended") {
      closed ??= period.number && reportView(period.number);
      return { period, report: await closed?.load(pool) };
    }
    const about = { period_id: period.id };
    const [forecast, offers, seated, promised, waiting] = await Promise.all([
      // The dispatch list is needed even when the forecast cannot be had.
      get(poolPath(pool.name, "forecast"), about).catch(() => null),
      period.status === "open" ? get("/availability", { ...query, ...about }) : null,
      bookingsOf(pool, { seated_in: period.id }),
      bookingsOf(pool, { promised_in: period.id }),
      period.waiting ? bookingsOf(pool, { ...about, status: "waitlisted" }) : [],
    ]);
    const here = new Set(seated.map((each) => each.id));
    return {
      period,
      forecast,
      offers,
      seated,
      waiting,
      others: promised.filter((each) => !here.has(each.id)),
    };
  }

  function choose(pool, data, refresh) {
    if (data.report) return closed.draw(pool, data.report, refresh);
    if (!data.period) return notFound();
    return data.seated
      ? draw(pool, data, refresh)
      : empty(titleOf(pool, data.period), "Its cut-off has passed, and nobody was booked.");
  }
  return { load, draw: choose };
}

function draw(pool, data, refresh) {
  const { period, seated, waiting, others } = data;
  const quotas = quotasIn(configFor(pool, period), [period]);
  const word = periodWord(pool.config);
  const onSale = period.status === "open" && !pool.archived && may("dispatch");
  const isNext = onSale && period.number != null;
  const cutoff = period.closes_at
    ? `at the cut-off, ${moment(period.closes_at, zoneOf(pool))}`
    : "when you close it";
  return [
    h(
      "div.toolbar",
      h(
        "h2",
        titleOf(pool, period),
        " ",
        nameOf(period) && h("span.muted", hoursOf(pool, period)),
        " ",
        statusBadge(period),
      ),
      period.date &&
        h(
          "nav.actions",
          { "aria-label": "Calendar" },
          step("Week", link("pools", pool.name, "calendar", period.date)),
          step("Day", link("pools", pool.name, "day", period.date)),
        ),
      onSale && button("New booking…", () => askToBook(pool, period, refresh), { kind: "primary" }),
    ),
    headline(pool, data),
    quotas.length > 0 && card({ title: "Quotas" }, quotaUse(quotas)),
    card({ title: "Classes" }, classTable(pool, data)),
    card(
      {
        title: "Dispatch list so far",
        subtitle: `${count(seated.length, "booking")}. The list is final ${cutoff}.`,
        action: [
          seated.length > 0 && printButton("the list so far"),
          isNext &&
            button(period.closes_at ? "Close early…" : "Close period…", () =>
              askToClose(pool, period),
            ),
        ],
      },
      seated.length > 0 && bookingTable("Bookings", seated, () => pool, refresh),
    ),
    waiting.length > 0 &&
      card(
        {
          title: "Waiting list",
          subtitle: `${count(waiting.length, "order")}, the earliest first. When one would be accepted, Polyra holds a place for it until it is confirmed or lapses.`,
        },
        bookingTable("Waiting list", waiting, () => pool, refresh),
      ),
    others.length > 0 &&
      card(
        {
          title: `May yet be served in this ${word}`,
          subtitle: `${count(others.length, "booking")} on another ${word}’s list for now, whose promise this one would keep too.`,
        },
        bookingTable("Can wait", others, () => pool, refresh),
      ),
  ];
}

function headline(pool, { period: { taken, capacity, closes_at }, forecast }) {
  const free = capacity - taken;
  return stats(
    [
      "Places taken",
      [number(taken), h("small", ` of ${number(capacity)}`)],
      free < 0 ? `${number(-free)} too many` : `${number(free)} free`,
    ],
    closes_at
      ? ["Cut-off in", countdown(closes_at), moment(closes_at, zoneOf(pool))]
      : ["Cut-off", "None", "Open until you close it"],
    forecast && ["Guarantee", ...describeFloor(forecast)],
  );
}

function describeFloor({ floor }) {
  return floor === null
    ? ["None", "None can be given as things stand"]
    : [percentDown(floor), `Of what its best-paying requests are worth, ${COUNTING}`];
}

function askToClose(pool, period) {
  const word = periodWord(pool.config);
  confirmAction({
    title: `Close this ${word} now?`,
    body: h(
      "p",
      "It takes no more bookings, and its dispatch list becomes final. Holds that are not confirmed lapse. This cannot be undone.",
    ),
    label: `Close the ${word}`,
    async action() {
      const report = await post("/service-phase", { pool: pool.name, period_id: period.id });
      toast(`The ${word} is closed.`);
      go(link("pools", pool.name, "history", report.period));
    },
  });
}
