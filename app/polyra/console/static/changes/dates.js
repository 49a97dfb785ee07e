// Change one date's places, close it, open an extra one, or put it back as it was.

import { COUNTING } from "../figures/guarantee.js";
import { mistake, poolPath, post, put, request } from "../lib/api.js";
import { longDay } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, number, percentDown } from "../lib/format.js";
import { hoursOf, nameOf, scheduleOf, specialDates } from "../lib/periods.js";
import { parseAmount, parseWhole, retyped } from "../lib/typed.js";
import { DAY_NAMES, describeDate, periodWord, WEEKDAYS } from "../lib/wording.js";
import { confirmAction } from "../ui/dialog.js";
import { field, select } from "../ui/fields.js";
import { toast } from "../ui/states.js";
import { NEEDS_FORCE, review } from "./review.js";

/**
 * A save replaces the date's whole rule, so `edit(rule)` starts from the rule as it is at that
 * moment. What a colleague did while the dialog was open then stays.
 */
async function editedRule(pool, date, edit) {
  const stored = (await specialDates(pool)).find((each) => each.date === date) ?? {};
  const { date: _, ...rule } = { ...stored, ...edit(stored) };
  const given = Object.entries(rule).filter(([, value]) => value !== null && value !== false);
  return Object.fromEntries(given);
}

async function amendDate(pool, date, edit, force) {
  const [path, rule] = [poolPath(pool.name, "dates", date), await editedRule(pool, date, edit)];
  if (Object.keys(rule).length) return put(path, { ...rule, force });
  return (await request("DELETE", path, { query: { force } })).json();
}

/** If the change would break a promise, the reader sees whose, and may go on. */
function askToAmend(pool, date, refresh, { body, edit, done, title, label }) {
  const path = poolPath(pool.name, "dates", date, "preview");
  const ask = async () => post(path, await editedRule(pool, date, edit));
  let preview = null;
  async function save(force) {
    const saved = await amendDate(pool, date, edit, force);
    toast(`${done} ${outcomeOf(pool, saved)}`);
    await refresh();
  }
  async function action() {
    await save(false).catch(async (error) => {
      if (!NEEDS_FORCE.includes(error.code)) throw error;
      preview = await ask();
    });
  }
  const labels = [label, "Go on anyway"];
  const intro = () => h("p", "Nothing is saved yet.");
  const afterwards = () => preview && review(pool, { title, labels, preview, ask, intro, save });
  confirmAction({ title, body, label, action, afterwards });
}

export function askForPlaces(pool, { date, coming }, refresh) {
  const byWindow = Boolean(scheduleOf(pool, coming[0])?.windows);
  const boxes = (byWindow ? coming : coming.slice(0, 1)).map((period) => ({
    period,
    path: byWindow ? `capacities.${period.name}` : "capacity",
    input: h("input", { inputmode: "numeric", autocomplete: "off", value: period.capacity }),
  }));
  const boxField = ({ period, path, input }) =>
    byWindow
      ? field(nameOf(period) ?? hoursOf(pool, period), input, {
          path,
          hint: `${number(period.taken)} taken`,
        })
      : field("Places per period", input, { path });
  function typed({ path, input }) {
    const places = parseWhole(input.value);
    if (places === null) throw mistake(path, "Give a whole number of places.");
    return places;
  }
  function edit({ capacity, capacities }) {
    if (!byWindow) return { capacity: typed(boxes[0]), capacities: null };
    const edited = boxes.filter((box) => typed(box) !== box.period.capacity);
    if (!edited.length) return {};
    const kept =
      capacity == null
        ? Object.entries(capacities ?? {})
        : coming.map(({ name }) => [name, capacity]);
    const changed = edited.map((box) => [box.period.name, typed(box)]);
    return { capacity: null, capacities: Object.fromEntries([...kept, ...changed]) };
  }
  askToAmend(pool, date, refresh, {
    title: `Places on ${longDay(date)}`,
    body: [
      h("p.muted", "For this date alone, starting now."),
      h("div.field-grid.narrow", boxes.map(boxField)),
    ],
    label: "Save places",
    edit,
    done: `Saved for ${longDay(date)}.`,
  });
}

export function askForQuotas(pool, { date, quotas }, refresh) {
  const boxes = quotas.map((quota) => ({
    quota,
    path: `quotas.${quota.name}`,
    input: h("input", {
      inputmode: "decimal",
      autocomplete: "off",
      value: retyped(quota.capacity),
    }),
  }));
  const span = ({ per }) => (per === "date" ? "that day" : `in each ${periodWord(pool.config)}`);
  const boxField = ({ quota, path, input }) =>
    field(quota.name, input, { path, hint: `${quota.unit ?? "places"} ${span(quota)}` });
  function typed({ quota, path, input }) {
    const amount = parseAmount(input.value);
    if (amount === null) throw mistake(path, "Give a number, 0 or more.");
    return amount === quota.capacity ? [] : [[quota.name, amount]];
  }
  function edit(rule) {
    const changed = boxes.flatMap(typed);
    return changed.length ? { quotas: { ...rule.quotas, ...Object.fromEntries(changed) } } : {};
  }
  askToAmend(pool, date, refresh, {
    title: `Quotas on ${longDay(date)}`,
    body: [
      h("p.muted", "For this date alone, starting now."),
      h("div.field-grid.narrow", boxes.map(boxField)),
    ],
    label: "Save quotas",
    edit,
    done: `Saved for ${longDay(date)}.`,
  });
}

function outcomeOf(pool, saved) {
  if (saved.closed) return "The day is closed, so it sells nothing until you reopen it.";
  if (!saved.periods.length) return "Nothing is on sale that day.";
  return pool.config.quotas?.length ? "" : guaranteeOfDay(pool, saved);
}

function guaranteeOfDay(pool, { periods, guarantee_changes: changes }) {
  const word = periodWord(pool.config);
  if (changes.some(({ now }) => now === null)) {
    return `A ${word} has lost its guarantee, because its bookings were taken for another number of places.`;
  }
  const shares = periods.filter(({ capacity }) => capacity > 0).map((each) => each.guarantee);
  if (!shares.length) return "";
  if (shares.includes(null))
    return `Its guarantee follows from its places, and is shown when the ${word} opens.`;
  const lowest = Math.min(...shares);
  const [usual, is] = [pool.plan.guarantee, lowest].map(percentDown);
  if (lowest >= pool.plan.guarantee || usual === is)
    return `The guarantee of ${usual} still holds, ${COUNTING}.`;
  const why = changes.length
    ? "some customers were answered before the change"
    : "places are kept whole";
  return `That day’s guarantee is ${is} instead of ${usual}, ${COUNTING}, because ${why}.`;
}

export function askToCloseDate(pool, { date, periods, bookings }, refresh) {
  const waiting = periods.reduce((sum, each) => sum + each.waiting, 0);
  confirmAction({
    title: `Close ${longDay(date)}?`,
    body: [
      h(
        "p",
        "It stops selling at once. You can reopen it later, with the places that it has now. Other days are not changed.",
      ),
      bookings.length > 0 &&
        h(
          "p",
          h("strong", `It already has ${count(bookings.length, "booking")}.`),
          " Nobody is cancelled: you can move or cancel them next.",
        ),
      waiting > 0 &&
        h("p", `Its waiting list of ${count(waiting, "order")} ends, even if you reopen it.`),
    ],
    label: "Close the day",
    danger: true,
    async action() {
      await amendDate(pool, date, () => ({ closed: true }), true);
      toast(`${longDay(date)} is closed.`);
      await refresh();
    },
  });
}

export function askToReopen(pool, { date, special }, refresh) {
  const own = describeDate({ ...special, closed: false }, pool.config);
  askToAmend(pool, date, refresh, {
    title: `Reopen ${longDay(date)}?`,
    body: h("p", own ? `It sells again at once, as before: ${own}.` : "It sells again at once."),
    label: "Reopen the day",
    edit: () => ({ closed: false }),
    done: `${longDay(date)} is open again.`,
  });
}

export function askToRestore(pool, { date, special }, refresh) {
  askToAmend(pool, date, refresh, {
    title: `Restore ${longDay(date)}?`,
    body: h(
      "p",
      `It follows your schedule again, in place of: ${describeDate(special, pool.config)}.`,
    ),
    label: "Follow the schedule",
    edit: () => ({ capacity: null, capacities: null, like: null, quotas: null }),
    done: `${longDay(date)} is back to usual.`,
  });
}

/** The days of the week that have periods, for a date that has none. */
export function daysToCopy(pool, date) {
  const { windows, cutoffs } = scheduleOf(pool, { date }) ?? {};
  return WEEKDAYS.filter((day) => (windows ?? cutoffs)?.some(({ days }) => days.includes(day)));
}

export function askToOpenExtra(pool, { date }, refresh) {
  const days = daysToCopy(pool, date);
  const like = select(
    days.map((day) => [day, DAY_NAMES[day]]),
    days.at(-1),
  );
  const hint = `It gets that day’s ${periodWord(pool.config)}s, cut-offs and places.`;
  askToAmend(pool, date, refresh, {
    title: `Open ${longDay(date)}?`,
    body: field("Run it like a", like, { path: "like", hint }),
    label: "Open the day",
    edit: () => ({ like: like.value }),
    done: `Saved for ${longDay(date)}.`,
  });
}
