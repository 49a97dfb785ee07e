// An order's class, its places, and a choice of the times that have room for them.

import { mistake } from "../lib/api.js";
import { cheapestFirst, own } from "../lib/classes.js";
import { addDays } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { moneyOf } from "../lib/format.js";
import { booksAhead, configFor, hasCalendar } from "../lib/periods.js";
import { parseWhole } from "../lib/typed.js";
import { checkbox, field, select } from "../ui/fields.js";
import { floorPreview } from "./floor-preview.js";
import { particularFields } from "./particulars.js";
import { canOverrideInto, timeChooser } from "./times.js";
import { waitingFields } from "./waiting.js";

const WHY_NOT = { protected: "Kept for dearer", closed: "Not on sale" };

/** `read()` gives the fields of a request: with `booking`, only those that differ from it. */
export function orderFields(pool, { date, id, booking }) {
  const classes = classesFor(pool, booking);
  const coming = pool.pending?.config.classes ?? [];
  const chosenIn = (list) => list.find(({ name }) => name === kind.value);
  const { price } = moneyOf(pool.config);
  const kind = select(
    classes.map(({ name, reward }) => [name, `${name} · ${price(reward)}`]),
    booking?.class ?? classes[Math.floor((classes.length - 1) / 2)].name,
  );
  const size = h("input", { inputmode: "numeric", autocomplete: "off", value: booking?.size ?? 1 });
  const sized = booking?.size > 1 || [...classes, ...coming].some((each) => each.max_size > 1);
  const dispatched = booking?.status === "served";
  const particulars = particularFields(pool, booking, refresh);
  const waiting = booking ? null : waitingFields(refresh);
  let override = dispatched;

  const floor = floorPreview(pool, () => {
    const wanted = override && read();
    return wanted && (booking ? { ids: [booking.id], change: wanted } : { arrival: wanted });
  });
  const start = booking && date ? addDays(date, -2) : date; // a move is as often earlier as later
  const times =
    hasCalendar(pool) &&
    (booksAhead(pool.config) || dispatched) &&
    timeChooser(pool, { date: start, id }, floor.refresh);

  function refresh() {
    const places = parseWhole(size.value);
    if (times && places)
      times.show({ size: places, ...particulars.query() }, (period) => offerOf(period, places));
    else floor.refresh();
  }

  function offerOf(period, places) {
    const room = roomIn(period, places);
    const reason = own(period.classes, kind.value)?.reason;
    const waits = room && !room[0] && waiting?.read() && ["full", "protected"].includes(reason);
    const [possible, note] = waits ? [true, "Waiting list"] : (room ?? []);
    const notes = [note, possible && otherPrice(period)].filter(Boolean);
    return room && [possible, notes.join(" · ") || undefined];
  }

  /** A change to come already sets the price of the periods after its start. */
  function otherPrice(period) {
    if (kind.value === booking?.class) return null;
    const sold = chosenIn(configFor(pool, period).classes);
    return sold && sold.reward !== chosenIn(classes).reward && `At ${price(sold.reward)}`;
  }

  function roomIn(period, places) {
    if (!(override ? canOverrideInto(period) : period.status === "open")) return null;
    if (period.id === booking?.period_id) return [true, "Booked now"];
    const offer = own(period.classes, kind.value);
    if (offer?.available) return [true];
    const soldIn = chosenIn(configFor(pool, period).classes)?.windows;
    if (offer?.reason === "closed" && !override && soldIn?.includes(period.name) === false)
      return null;
    if (period.capacity - period.taken < places) return [false, "No room"];
    // Its class has gone, or its own share of a quota comes free: only the service can say.
    if (!offer) return kind.value === booking?.class ? [true] : [false, WHY_NOT.closed];
    if (offer.quota && period.date === booking?.date) return [true];
    if (offer.quota && offer.reason === "full") return [false, `No room in ${offer.quota}`];
    if (override) return [true, "Overrides"];
    if (offer.min_value > 0) return [false, `Orders from ${price(offer.min_value)}`];
    return [false, WHY_NOT[offer.reason] ?? "No room"];
  }

  function read() {
    const places = parseWhole(size.value);
    const most = Math.max(...[classes, coming].map((list) => chosenIn(list)?.max_size ?? 1));
    // A booking keeps the largest size that it was sold with, which the service knows.
    if (!places || (places > most && kind.value !== booking?.class)) {
      const words = `Give a whole number from 1 to ${most}.`;
      throw mistake("size", most > 1 ? words : "This class takes one place an order.");
    }
    const details = particulars.read();
    const period_id = times ? times.read(booking?.period_id) : undefined;
    const wanted = Object.entries({
      class: kind.value,
      size: places,
      period_id,
      ...details,
      ...waiting?.read(),
    }).filter(([name, value]) => value !== undefined && value !== booking?.[name]);
    return wanted.length ? { ...Object.fromEntries(wanted), ...(override && { override }) } : null;
  }

  function setOverride(wanted) {
    override = wanted;
    refresh();
  }

  for (const control of [kind, size]) control.addEventListener("input", refresh);
  refresh();
  const element = [
    h(
      "div.field-grid.order",
      field("Class", kind, { path: "class" }),
      sized && field("Places", size, { path: "size" }),
      particulars.fields,
      times.from,
    ),
    !dispatched &&
      checkbox("Override: use room that is kept back, or not yet on sale", false, setOverride),
    waiting?.element,
    times.list,
    floor.element,
  ];
  return { element, read, refresh };
}

/** A booking keeps its class and its price, though the pool may have changed or dropped them. */
function classesFor({ config, pending }, booking) {
  const isNew = ({ name }) => !config.classes.some((each) => each.name === name);
  const classes = [...config.classes, ...(pending?.config.classes.filter(isNew) ?? [])];
  if (!booking) return cheapestFirst(classes);
  const today = classes.find(({ name }) => name === booking.class);
  const sold = { ...today, name: booking.class, reward: booking.reward ?? today?.reward };
  return cheapestFirst([sold, ...classes.filter((each) => each !== today)]);
}
