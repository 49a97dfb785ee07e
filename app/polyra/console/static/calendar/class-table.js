// Each class in one period: what it has, whether it can still book, and why not.

import { cheapestFirst, own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { moneyOf, number } from "../lib/format.js";
import { classesIn, configFor } from "../lib/periods.js";
import { badge, className, table } from "../ui/parts.js";

const WHY_CLOSED = {
  full: "Every place is taken.",
  protected: "The places left are kept for customers who pay more.",
  closed: "It is not on sale: the day is closed or too far ahead, or the class’s rules stop it.",
};
const NO_FORECAST =
  "There is no forecast yet. It starts as your first days close, or when you upload past orders.";

export function classTable(pool, { period, forecast, offers }) {
  const config = configFor(pool, period);
  const rows = cheapestFirst(classesIn(pool, period)).map(({ name, reward }) => ({
    ...forecast?.classes.find((each) => each.name === name),
    ...own(period.classes, name),
    remaining: own(offers?.classes ?? {}, name)?.remaining ?? 0,
    name,
    reward,
  }));
  const expects = rows.some((each) => each.to_come);
  const columns = [
    [
      "Class",
      ({ name, reward }) => [
        className(config, name),
        h("span.muted", ` at ${moneyOf(config).price(reward)}`),
      ],
      "lead",
    ],
    ["Places taken", ({ taken }) => number(taken ?? 0), "figure"],
    forecast && ["Turned away", ({ rejected }) => number(rejected ?? 0), "figure"],
    expects && ["Still expected", expected, "figure"],
    ["Right now", (each) => state(config, each), "state"],
  ];
  return [
    table("Classes", columns, rows),
    !expects && h("p.hint", forecast ? NO_FORECAST : "The forecast is not available just now."),
  ];
}

function expected({ to_come: range }) {
  if (!range) return "–";
  return range.low === range.high
    ? number(range.low)
    : `${number(range.low)} to ${number(range.high)}`;
}

function state(config, { available, remaining, reason, why, quota, min_value: least }) {
  const kept = why && ` ${sentence(why)}`;
  if (least > 0) return [badge("warn", `From ${moneyOf(config).price(least)} an order`), kept];
  if (available) return badge("good", `Room for ${number(remaining)}`);
  if (quota && reason === "full")
    return [badge("warn", "Closed"), ` The quota “${quota}” is used up.`];
  return [badge("warn", "Closed"), (reason === "protected" && kept) || ` ${WHY_CLOSED[reason]}`];
}
