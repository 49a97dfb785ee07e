// An order's class, its places, and a choice of the times that are on sale for them.

import { get, mistake } from "../lib/api.js";
import { cheapestFirst, own } from "../lib/classes.js";
import { addDays, isDate, shortDay, today, zoneOf } from "../lib/dates.js";
import { fill, h, newId } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { moneyOf } from "../lib/format.js";
import { groupBy } from "../lib/lists.js";
import { hasCalendar, hoursOf, nameOf } from "../lib/periods.js";
import { parseWhole } from "../lib/typed.js";
import { field, group, select } from "../ui/fields.js";
import { notice } from "../ui/states.js";

const DAYS_SHOWN = 7;

/** `read()` gives the fields of a request. With `booking`, they start as that booking's. */
export function orderFields(pool, { date, id, booking }) {
  const { config } = pool;
  const classes = cheapestFirst(config.classes);
  const options = classes.map(({ name, reward }) => [
    name,
    `${name} · ${moneyOf(config).price(reward)}`,
  ]);
  const kind = select(
    options,
    booking?.class ?? classes[Math.floor((classes.length - 1) / 2)].name,
  );
  const size = h("input", { inputmode: "numeric", autocomplete: "off", value: booking?.size ?? 1 });
  const first = today(zoneOf(pool));
  const start = addDays(date ?? first, booking ? -2 : 0); // a move is as often earlier as later
  const from = h("input", { type: "date", min: first, value: [start, first].sort().at(-1) });
  const times = h("div.stack.close");
  const picks = hasCalendar(pool) && Boolean(config.book_ahead || config.schedule.windows);
  const sized = booking?.size > 1 || classes.some((each) => each.max_size > 1);
  let [chosen, asked] = [id, 0];

  async function refresh() {
    const places = parseWhole(size.value);
    if (!picks || !isDate(from.value) || !places) return;
    const turn = ++asked;
    const query = {
      pool: pool.name,
      from: from.value,
      to: addDays(from.value, DAYS_SHOWN - 1),
      size: places,
    };
    const content = await get("/periods", query).then(
      ({ periods }) => draw(periods.filter(({ status }) => status === "open")),
      (error) => notice("bad", explain(error)),
    );
    if (turn === asked) fill(times, content);
  }

  function draw(periods) {
    if (!periods.length) return h("p.muted", "Nothing is on sale in the week from that date.");
    const name = newId();
    const choice = (period) => {
      const isOwn = period.id === booking?.period_id;
      const free = own(period.classes, kind.value)?.available;
      const label = nameOf(period) ?? hoursOf(pool, period);
      const hours = nameOf(period) && hoursOf(pool, period);
      const state = isOwn ? "Booked now" : free ? hours : "No room";
      const radio = h("input", {
        type: "radio",
        name,
        checked: period.id === chosen && (free || isOwn),
        disabled: !free && !isOwn,
        "aria-label": `${shortDay(period.date)}, ${label}`,
        "data-focus": `time ${period.id}`,
        oninput: () => (chosen = period.id),
      });
      return h("label.choice.time", radio, h("span", label, h("span.hint", state)));
    };
    return [...groupBy(periods, (each) => each.date)].map(([day, ofDay]) =>
      h("div.times", h("strong.small", shortDay(day)), h("div", ofDay.map(choice))),
    );
  }

  function read() {
    const places = parseWhole(size.value);
    const most = classes.find(({ name }) => name === kind.value).max_size ?? 1;
    if (!places || (places > most && places !== booking?.size)) {
      throw mistake(
        "size",
        most > 1
          ? `Give a whole number from 1 to ${most}.`
          : "This class takes one place an order.",
      );
    }
    const shown = times.querySelector(":checked") || (booking && chosen === booking.period_id);
    if (picks && !shown) throw mistake("period_id", "Choose a time.");
    return { class: kind.value, size: places, period_id: picks ? chosen : undefined };
  }

  for (const control of [kind, size, from]) control.addEventListener("input", refresh);
  refresh();
  const element = [
    h(
      "div.field-grid.order",
      field("Class", kind, { path: "class" }),
      sized && field("Places", size, { path: "size" }),
      picks && field("Show days from", from),
    ),
    picks && group("period_id", h("fieldset", h("legend", "Time"), times)),
  ];
  return { element, read, refresh };
}
