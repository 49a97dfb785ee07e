// Move or cancel everyone on a date. The service decides who that is, at the moment it acts.

import { mistake, poolPath, post } from "../lib/api.js";
import { addDays, dayOfWeek, isDate, longDay, today, zoneOf } from "../lib/dates.js";
import { h, randomId } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { closedInSettings, specialDates } from "../lib/periods.js";
import { periodWord, WEEKDAYS } from "../lib/wording.js";
import { confirmAction } from "../ui/dialog.js";
import { checkbox, field } from "../ui/fields.js";
import { toast } from "../ui/states.js";
import { daysToCopy } from "./dates.js";
import { noteWhomToTell } from "./whom-to-tell.js";

const WHO = "It applies to whoever is on this day when you confirm.";
const RESEATED = "Anyone whose promise can be kept on another day is served then instead.";

export function askToMoveAll(pool, day, refresh) {
  const { date } = day;
  const target = h("input", { type: "date", min: today(zoneOf(pool)), value: nextDay(pool, day) });
  let override = false;
  const send = sender(pool, date, "move");

  async function action() {
    const to = target.value;
    if (!isDate(to) || to === date) throw mistake("to", "Choose another date.");
    const closed = (await specialDates(pool)).some((each) => each.date === to && each.closed);
    if (closed || closedInSettings(pool, to))
      throw mistake("to", "That day is closed. Choose another, or reopen it first.");
    const result = await send({ to, ...(override && { override }) }).finally(refresh);
    report(`${count(result.done.length, "booking")} moved to ${longDay(to)}.`, result);
  }

  const hint = `Those who pay most go first, each to the same ${periodWord(pool.config)} or the nearest in time, at the same price.`;
  confirmAction({
    title: `Move everyone from ${longDay(date)}`,
    body: [
      field("Move them to", target, { path: "to", hint }),
      checkbox("Override: also use places kept for dearer classes", false, (on) => (override = on)),
      h(
        "p.hint",
        "An override also ignores how far ahead you sell, and each class’s rules. It never overfills a day, and may lower its floor.",
      ),
      h("p.small", `${WHO} ${RESEATED} You get a list of whom to tell.`),
    ],
    label: "Move bookings",
    action,
  });
}

export function askToCancelAll(pool, { date, bookings }, refresh) {
  const send = sender(pool, date, "cancel");
  confirmAction({
    title: `Cancel everyone on ${longDay(date)}?`,
    body: [
      h("p", `It has ${count(bookings.length, "booking")} now. ${WHO} ${RESEATED}`),
      h("p", "This cannot be undone. You get a list of whom to tell."),
    ],
    label: "Cancel bookings",
    danger: true,
    async action() {
      const result = await send().finally(refresh);
      report(`${count(result.done.length, "booking")} cancelled.`, result);
    },
  });
}

/** The same request keeps its key, so that trying again after a lost answer gets the same lists. */
function sender(pool, date, action) {
  const keys = new Map();
  return async (body) => {
    const wish = JSON.stringify(body);
    if (!keys.has(wish)) keys.set(wish, randomId());
    const path = poolPath(pool.name, "dates", date, action);
    const result = await post(path, body, { "Idempotency-Key": keys.get(wish) });
    noteWhomToTell(pool, date, action, result);
    return result;
  };
}

function report(done, { reseated, left }) {
  const others = [
    reseated.length > 0 && `${number(reseated.length)} will be served on another day, as promised.`,
    left.length > 0 && `${number(left.length)} ${left.length === 1 ? "is" : "are"} still here.`,
  ];
  toast([done, ...others].filter(Boolean).join(" "));
}

/** The first day after this one that usually has periods. */
function nextDay(pool, { date }) {
  const week = Array.from({ length: 7 }, (_, index) => addDays(date, index + 1));
  return week.find((each) => daysToCopy(pool, each).includes(WEEKDAYS[dayOfWeek(each)])) ?? week[0];
}
