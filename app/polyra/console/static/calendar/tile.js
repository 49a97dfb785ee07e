// One period on the calendar.

import { placesBar } from "../figures/bar.js";
import { quotaUse } from "../figures/quotas.js";
import { cheapestFirst, own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { listed, moneyOf, number } from "../lib/format.js";
import {
  classesIn,
  closedClasses,
  configFor,
  hoursOf,
  nameOf,
  periodLink,
} from "../lib/periods.js";
import { quotasIn } from "../lib/quotas.js";
import { badge, className } from "../ui/parts.js";

/** A `brief` tile does not list the classes. `row` is its place in the week's grid. */
export function tile(pool, period, { brief = false, row } = {}) {
  const config = configFor(pool, period);
  const classes = classesIn(pool, period);
  const { id, status, taken, capacity } = period;
  const [name, hours, refused] = [
    nameOf(period),
    hoursOf(pool, period),
    closedClasses(pool, period),
  ];
  // "Full" says it for every class.
  const closed = taken >= capacity && refused.length === classes.length ? [] : refused;
  const classLine = (each) =>
    h(
      "li",
      className(config, each.name),
      " ",
      closed.includes(each.name) && h("span.shut", "closed "),
      h("span.figure", number(own(period.classes, each.name)?.taken ?? 0)),
    );
  const values = classes.flatMap(({ name }) => own(period.classes, name)?.min_value ?? []);
  const least = status === "open" && values.length > 0 && Math.min(...values);
  const inUse = taken > 0 || ["open", "ended"].includes(status);
  return h(
    "a.tile",
    { href: periodLink(pool, period), class: status, "data-focus": id, style: { "--row": row } },
    h("span.tile-head", h("strong", name ?? hours), " ", name && h("span.muted", hours)),
    h(
      "span.bar-head",
      status === "date_closed"
        ? taken > 0 && h("strong", number(taken))
        : h("span", h("strong.taken", number(taken)), h("span.muted", ` of ${number(capacity)}`)),
      " ",
      statusBadge(period),
    ),
    inUse && placesBar(config, period),
    brief
      ? closed.length > 0 && h("span.shut", `${listed(closed)} closed`)
      : inUse && h("ul", cheapestFirst(classes).map(classLine)),
    period.waiting > 0 && h("span.muted", `${number(period.waiting)} waiting`),
    least > 0 && h("span.shut", `Orders from ${moneyOf(config).price(least)}`),
    quotaUse(quotasIn(config, [period], "period").filter((each) => !brief || each.taken > 0)),
  );
}

export function statusBadge({ status, taken, capacity }) {
  if (status === "ended") return badge("plain", "Final");
  if (status === "date_closed")
    return taken ? badge("bad", "Still booked") : badge("plain", "Closed");
  if (taken > capacity) return badge("bad", "Overbooked");
  if (status === "not_yet") return badge("plain", "Not on sale yet");
  return taken === capacity && badge("warn", capacity ? "Full" : "No places");
}
