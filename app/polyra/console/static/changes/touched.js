// The service's preview of a change, in words: when it starts, and which periods and customers it touches.

import { clock, DAY_MS, dateOf, longDay, shortDay, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { capitalised, count, exact, listed, number } from "../lib/format.js";
import { groupBy } from "../lib/lists.js";
import { hoursOf, titleOf } from "../lib/periods.js";
import { amountIn } from "../lib/quotas.js";
import { describeDaysBefore, periodWord } from "../lib/wording.js";
import { bullets } from "../ui/parts.js";
import { notice } from "../ui/states.js";

const MOST_NAMES = 3;

/** For a change that does not start now: "from Monday 4 January". */
export function startOf(pool, { from_date, first_period: first }) {
  if (from_date) return `from ${longDay(from_date)}`;
  if (!first?.date) return "from the next period";
  return `from ${shortDay(first.date)}, ${first.name ?? `cut-off ${clock(first.closes_at, zoneOf(pool))}`}`;
}

export function touchedPeriods(pool, { periods, more_periods: more }) {
  const word = periodWord(pool.config);
  if (!periods.length) return h("p.muted", `It changes no ${word} that is on sale now.`);
  const line = ([effects, alike]) => {
    const names = [...new Set(alike.map(({ name }) => name))].filter(Boolean);
    const dates = [...new Set([alike[0].date, alike.at(-1).date])].filter(Boolean).map(shortDay);
    const which = [
      count(alike.length, word),
      names.length <= MOST_NAMES && listed(names),
      dates.join(" to "),
    ];
    return [h("strong", capitalised(effects)), `: ${which.filter(Boolean).join(" · ")}`];
  };
  const lines = [...groupBy(periods, (each) => describeEffects(pool, each))].map(line);
  return h(
    "div.stack.close",
    h("h3", `${capitalised(word)}s on sale`),
    bullets([...lines, ...(more ? [`Later ${word}s follow in the same way`] : [])]),
  );
}

export function touchedCustomers(pool, preview) {
  const { booked, booked_periods: periods, booked_orders: orders } = preview;
  const word = periodWord(pool.config);
  if (!orders && !preview.needs_force) return h("p.muted", "It touches nobody who is booked.");
  const troubled = booked.filter((each) => each.needs_force);
  const calm = booked.filter((each) => !each.needs_force);
  const lines = (some) => bullets(some.map((each) => customersOf(pool, each)));
  return h(
    "div.stack.close",
    h("h3", "Customers"),
    h(
      "p",
      `${count(orders, "booking")} in ${count(periods, word)}. Each keeps its price and its promised time.`,
    ),
    preview.needs_force &&
      notice(
        "warn",
        h(
          "div.stack.close",
          preview.refusals.map((each) => warning(word, booked, each)),
          lines(troubled),
        ),
      ),
    calm.length > 0 &&
      h(
        "details",
        h("summary", `Who is booked${troubled.length ? " in the others" : ""}`),
        lines(calm),
      ),
    periods > booked.length &&
      h("p.muted", `${number(periods - booked.length)} more are not listed.`),
  );
}

function warning(word, booked, { code, shortfall, quotas }) {
  const line = (fact, outcome) => h("p", h("strong", fact), ` If you go on, ${outcome}.`);
  if (code === "periods_have_bookings")
    return line(
      `This removes or moves ${word}s that customers have booked.`,
      "they keep their times, and nobody else can book them",
    );
  if (!quotas.length)
    return line(
      `This leaves ${count(shortfall, "place")} too few for those already booked.`,
      "you serve more than you have places for",
    );
  function over(each) {
    const period = booked.find(({ id }) => id === each.period_id);
    const where = [each.name, each.date && shortDay(each.date), period?.name].filter(Boolean);
    return `${where.join(", ")}: ${exact(each.taken)} of ${amountIn(each, each.capacity)}`;
  }
  return [
    line("Those already booked need more of a quota than this leaves.", "you still serve them all"),
    bullets(quotas.map(over)),
  ];
}

function customersOf(pool, period) {
  const { orders, bookings, shortfall } = period;
  const names = bookings.map(({ reference, id }) => reference || id);
  if (orders > names.length) names.push(`${number(orders - names.length)} more`);
  return [
    h("strong", titleOf(pool, { ...period, ...period.before })),
    period.effects.length > 0 && `: ${describeEffects(pool, period)}`,
    shortfall > 0 && `, ${number(shortfall)} too few`,
    orders > 0 && `. ${count(orders, "booking")}: ${listed(names)}`,
  ];
}

function describeEffects(pool, period) {
  const { before, after, date } = period;
  const cutoff = ({ closes_at }) => {
    const zone = zoneOf(pool);
    const days = (Date.parse(date) - Date.parse(dateOf(closes_at, zone))) / DAY_MS;
    return `${clock(closes_at, zone)} ${describeDaysBefore(Math.max(days, 0)).toLowerCase()}`;
  };
  const words = {
    added: () => "new",
    removed: () => "removed",
    closed: () => "closed",
    renamed: () => `renamed ${after.name}`,
    moved: () => `moved to ${hoursOf(pool, { ...period, ...after })}`,
    places: () => `${number(before.capacity)} → ${count(after.capacity, "place")}`,
    price: () => "new prices for new orders",
    quota: () => "its quotas change",
    cutoff: () => (after.closes_at ? `cut-off ${cutoff(after)}` : "no cut-off"),
    cutoff_kept: () => `keeps its cut-off of ${cutoff(before)}`,
  };
  return period.effects.map((effect) => words[effect]?.() ?? effect).join(", ");
}
