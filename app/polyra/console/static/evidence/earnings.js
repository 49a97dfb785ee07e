// What the pool earned, beside what a counter would have on the same requests.

import { earningsPlot } from "../figures/earnings-plot.js";
import { get, mistake, poolPath } from "../lib/api.js";
import { addDays, dayRange, isDate, mondayOf, shortDay, today, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { difference, moneyOf, percent, percentDown } from "../lib/format.js";
import { hasCalendar } from "../lib/periods.js";
import { go, link } from "../lib/router.js";
import { may } from "../lib/session.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { bullets, button, card, stats, step, table } from "../ui/parts.js";
import { empty, notFound, notice } from "../ui/states.js";

export async function earningsTab(pool, dates) {
  const now = today(zoneOf(pool));
  const weeksBack = (weeks) => [addDays(mondayOf(now), -7 * weeks), addDays(mondayOf(now), -1)];
  const [from, to] = dates.length ? dates : weeksBack(1);
  if (!isDate(from) || !isDate(to) || to < from) return notFound();
  const earnings = await get(poolPath(pool.name, "earnings"), { from, to });
  const between = (...range) => link("pools", pool.name, "earnings", ...range);
  return [
    h(
      "div.toolbar",
      h("h2", dayRange(from, to)),
      h(
        "nav.actions",
        { "aria-label": "Dates" },
        step("This week", between(mondayOf(now), addDays(mondayOf(now), 6))),
        step("Last week", between(...weeksBack(1))),
        step("Last 4 weeks", between(...weeksBack(4))),
        button("Other dates…", () => askForDates(from, to, between)),
      ),
    ),
    earnings.hindsight > 0 || earnings.reward > 0
      ? draw(pool, earnings)
      : empty(
          "Nothing was earned on these dates",
          "A day appears here once its cut-off has passed.",
        ),
  ];
}

function draw(pool, earnings) {
  const { reward, forecast, hindsight, days, notes, followed } = earnings;
  const money = moneyOf(earnings);
  const waits = earnings.first_come_waiting > earnings.first_come;
  const rival = (each) => (waits ? each.first_come_waiting : each.first_come);
  const day = ({ date }) =>
    hasCalendar(pool)
      ? h("a", { href: link("pools", pool.name, "day", date) }, shortDay(date))
      : shortDay(date);
  const amounts = (label, value) => [label, (each) => money.amount(value(each)), "figure"];
  const rivalName = waits ? "First come, with waiting" : "First come";
  const columns = [
    ["Date", day, "lead"],
    amounts("Earned", (each) => each.reward),
    amounts(rivalName, rival),
    ["Difference", (each) => gain(money, each.reward, rival(each)), "figure"],
    forecast !== null && amounts("Forecast", (each) => each.forecast),
    amounts("Best possible", (each) => each.hindsight),
  ];
  const counter = waits ? "a counter that lets customers wait" : "first come, first served";
  const other = waits ? earnings.first_come : earnings.first_come_waiting;
  return [
    h(
      "p.verdict",
      followed ? "Your bookings earned " : "Polyra earned ",
      against(money, reward, rival(earnings)),
      ` ${counter} would have.`,
    ),
    forecast !== null && whatTheForecastAdds(pool, money, earnings, rival(earnings), counter),
    stats(
      [
        "Earned",
        money.amount(reward),
        hindsight > 0 && `${percentDown(reward / hindsight)} of the best possible`,
      ],
      [
        waits ? rivalName : "First come, first served",
        money.amount(rival(earnings)),
        other === rival(earnings)
          ? "From the same requests"
          : `The better of two counters. ${waits ? "Without" : "With"} waiting: ${money.amount(other)}`,
      ],
      ["Best possible", money.amount(hindsight), "Had you known every request in advance"],
    ),
    card(
      { title: "By date" },
      earningsPlot(
        days.map((each) => ({ ...each, rival: rival(each) })),
        money,
        rivalName,
      ),
      table("Earnings by date", columns.filter(Boolean), days),
    ),
    card({ title: "What these figures assume" }, bullets(notes.map(sentence))),
  ];
}

function whatTheForecastAdds(pool, money, { reward, forecast, followed }, rival, counter) {
  const canSwitch = may("admin") && pool.config.policy !== "forecast";
  return notice(
    "info",
    h(
      "div.card-head",
      h(
        "p",
        followed && "Some of these orders were decided by your own system. ",
        `The forecast, at the low floor, would have earned ${money.amount(forecast)}: `,
        against(money, forecast, Math.max(reward, rival)),
        reward >= rival ? " you did." : ` ${counter}.`,
      ),
      canSwitch &&
        h("a.button", { href: link("pools", pool.name, "guarantee") }, "Compare settings"),
    ),
  );
}

function against(money, reward, rival) {
  const ahead = difference(reward, rival);
  if (!ahead) return "the same as";
  const share = rival > 0 ? ` (${percent(Math.abs(ahead) / rival)})` : "";
  const size = `${money.amount(Math.abs(ahead))}${share} ${ahead > 0 ? "more" : "less"}`;
  return [h("strong", { class: ahead > 0 ? "gain" : "loss" }, size), " than"];
}

export function gain(money, reward, rival) {
  const ahead = difference(reward, rival);
  return ahead ? h("span", { class: ahead > 0 ? "gain" : "loss" }, money.signed(ahead)) : "Same";
}

function askForDates(from, to, between) {
  const [first, last] = [from, to].map((value) => h("input", { type: "date", value }));
  confirmAction({
    title: "Choose the dates",
    body: h(
      "div.field-grid",
      field("From", first, { path: "from" }),
      field("To", last, { path: "to" }),
    ),
    label: "Show earnings",
    action() {
      if (!isDate(first.value)) throw mistake("from", "Give a date.");
      if (!isDate(last.value) || last.value < first.value)
        throw mistake("to", "Give a date on or after the first.");
      go(between(first.value, last.value));
    },
  });
}
