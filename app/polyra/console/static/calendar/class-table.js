// Each class in one period: what it has, whether it can still book, and why not.

import { cheapestFirst, own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { moneyOf, number } from "../lib/format.js";
import { configFor } from "../lib/periods.js";
import { badge, className, table } from "../ui/parts.js";

const WHY_CLOSED = {
  full: "Every place is taken.",
  protected: "The places left are kept for customers who pay more.",
  closed: "It is not on sale.",
};
const NO_FORECAST =
  "There is no forecast yet. It starts as your first days close, or when you upload past orders.";

export function classTable(pool, { period, forecast, offers }) {
  const config = configFor(pool, period);
  const rows = cheapestFirst(config.classes).map(({ name, reward }) => ({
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
    ["Right now", state, "state"],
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

function state({ available, remaining, reason, why }) {
  if (available) return badge("good", `Room for ${number(remaining)}`);
  return [
    badge("warn", "Closed"),
    " ",
    reason === "protected" && why ? sentence(why) : WHY_CLOSED[reason],
  ];
}
