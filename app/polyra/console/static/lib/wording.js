// A pool's settings in an operations lead's words.

import { cheapestFirst, own, patienceOf } from "./classes.js";
import { capitalised, count, exact, listed, moneyOf, number, percentDown } from "./format.js";
import { describeQuota } from "./quotas.js";

export const POLICIES = {
  forecast: [
    "Forecast",
    "Learns your demand, and keeps room only for customers who are likely to come.",
  ],
  optimal: ["Safest", "Always keeps room for dearer classes, for the highest guarantee."],
  first_come: ["First come, first served", "Accepts everyone until the places run out."],
  custom: ["Your own limits", "You set the most places that cheaper classes may take."],
  nested: [
    "Safest with fixed limits",
    "The highest guarantee with one fixed limit for each class.",
  ],
  closed_form: ["Simple formula", "Limits from a formula on the prices."],
  ball_queyranne: ["Classic limits", "Limits planned as if nobody could wait."],
};
export const FLOORS = {
  low: "Low: as safe as first come",
  middle: "Higher: Polyra chooses",
  own: "A percentage of your own",
};
export const DECIDE_BY = { price: "Dearer classes", value: "Orders that are worth more" };
export const DAY_NAMES = {
  mon: "Monday",
  tue: "Tuesday",
  wed: "Wednesday",
  thu: "Thursday",
  fri: "Friday",
  sat: "Saturday",
  sun: "Sunday",
};
export const WEEKDAYS = Object.keys(DAY_NAMES);
export const UNITS = { s: "second", m: "minute", h: "hour", d: "day" };

export const policyName = (policy) => own(POLICIES, policy)?.[0] ?? policy;

/** What a pool's periods are called. */
export const periodWord = ({ schedule }) => (schedule?.windows ? "window" : "period");

/** The schedule's windows or runs, each with the places that it really has. */
export function usualPeriods({ capacity, schedule }) {
  const periods = schedule?.windows ?? schedule?.cutoffs ?? [{}];
  return periods.map((each) => ({ ...each, capacity: each.capacity ?? capacity }));
}

/** "24 places each", or "6 to 12 places". */
export function outlinePlaces(config) {
  const all = usualPeriods(config).map(({ capacity }) => capacity);
  const [least, most] = [Math.min(...all), Math.max(...all)];
  return least === most
    ? `${count(most, "place")} each`
    : `${number(least)} to ${count(most, "place")}`;
}

export function describePatience(patience, word) {
  if (patience === "same_day") return "Later that day";
  return patience ? `Up to ${count(patience, word)}` : "No";
}

export function describeDaysBefore(days) {
  return ["On the day", "The day before"][days] ?? `${days} days before`;
}

/** One that ends at midnight does not. */
export const endsNextDay = ({ from, to }) => to > "00:00" && to <= from;

/** A schedule in a few words. */
export function outlineSchedule(schedule) {
  if (!schedule) return "Closed by hand";
  const { every, cutoffs, windows } = schedule;
  if (every) return describeInterval(every);
  const days = describeDays((windows ?? cutoffs).flatMap((each) => each.days));
  if (windows) return `${count(new Set(windows.map(({ name }) => name)).size, "window")}, ${days}`;
  return cutoffs.length === 1 ? `${days}, cut-off ${cutoffs[0].at}` : `Cut-offs ${days}`;
}

/** What differs between two configurations, one line for each thing. */
export function describeChanges(before, after) {
  const [old, windows] = [before, after].map(({ schedule }) => schedule?.windows ?? []);
  const renamed = old.map((each) => ({ ...each, name: successor(each, old, windows).name }));
  const renames = old.flatMap(({ name }, index) =>
    name === renamed[index].name ? [] : `Window ${name} is renamed ${renamed[index].name}`,
  );
  const alike = { ...before, schedule: { ...before.schedule, windows: renamed } };
  const [was, is] = [alike, after].map((each) => describeParts(each, periodWord(after)));
  const differences = [...new Set([...was.keys(), ...is.keys()])]
    .filter((part) => was.get(part) !== is.get(part))
    .map((part) => `${part}: ${was.get(part) ?? "none"} → ${is.get(part) ?? "none"}`);
  return [...new Set(renames), ...differences];
}

/** As the service matches windows: by id, or where one has none, by name and then by hours. */
function successor(window, old, windows) {
  const unsure = windows.filter(
    ({ id, days }) => !(id && window.id) && days.some((day) => window.days.includes(day)),
  );
  const isNew = ({ name }) => !old.some((each) => each.name === name);
  return (
    windows.find(({ id, name }) => id && id === window.id && name === window.name) ??
    windows.find(({ id }) => id && id === window.id) ??
    unsure.find(({ name }) => name === window.name) ??
    unsure.find((each) => isNew(each) && each.from === window.from && each.to === window.to) ??
    window
  );
}

/** One date's own rule, such as "closed" or "like a Saturday, morning 20". */
export function describeDate({ closed, like, capacity, capacities, quotas }, config) {
  const places = Object.entries(capacities ?? {}).map(([name, each]) => `${name} ${number(each)}`);
  return [
    closed && "closed",
    like && `like a ${DAY_NAMES[like]}`,
    capacity != null && `${count(capacity, "place")} per ${periodWord(config)}`,
    ...places,
    ...Object.entries(quotas ?? {}).map(([name, each]) => `${name} ${exact(each)}`),
  ]
    .filter(Boolean)
    .join(", ");
}

export function describeLimits(classes, limits) {
  const each = ({ name }) => `${name} ${number(own(limits, name))}`;
  return cheapestFirst(classes).map(each).join(", ");
}

function describeParts(config, word) {
  const { capacity, classes, policy, limits, currency, book_ahead, schedule } = config;
  const parts = new Map([
    ["Places", number(capacity)],
    ["Currency", currency],
    ...classes.map((each) => [`Class ${each.name}`, describeClass(each, config, word)]),
    ["Policy", policyName(policy)],
    ["Limits", limits ? describeLimits(classes, limits) : "automatic"],
    ["Guarantee asked for", describeFloor(config)],
    ["Keeps room for", DECIDE_BY[config.decide_by === "value" ? "value" : "price"].toLowerCase()],
    ["Zones", config.zones?.join(", ") || undefined],
    ...(config.quotas ?? []).map((each) => [`Quota ${each.name}`, describeQuota(each, word)]),
    ["Booking ahead", book_ahead && count(parseInt(book_ahead, 10), "day")],
    ["Time zone", schedule?.timezone],
    ["Interval", schedule?.every && describeInterval(schedule.every)],
    ["Cut-offs", schedule?.cutoffs?.map(describeCutoff).join("; ")],
    ["Closed dates", schedule?.closed_dates?.join(", ") || undefined],
  ]);
  for (const each of schedule?.windows ?? []) {
    const part = `Window ${each.name}`; // one name can have other hours on other days
    parts.set(part, [parts.get(part), describeWindow(each)].filter(Boolean).join("; "));
  }
  return parts;
}

function describeFloor({ floor, min_guarantee }) {
  if (floor === "low") return "as first come";
  return min_guarantee == null ? "automatic" : percentDown(min_guarantee);
}

function describeClass(each, config, word) {
  const patience = patienceOf(each);
  return [
    moneyOf(config).price(each.reward),
    patience && `can wait ${describePatience(patience, word).toLowerCase()}`,
    each.max_size > 1 && `up to ${each.max_size} places`,
    each.windows && `only in ${listed(each.windows)}`,
    each.notice && `${describeLength(each.notice)} of notice`,
    each.book_ahead && `up to ${describeLength(each.book_ahead)} ahead`,
  ]
    .filter(Boolean)
    .join(", ");
}

const describeLength = (text) => count(parseInt(text, 10), UNITS[text.at(-1)]);

function describeInterval(every) {
  const [length, unit] = [parseInt(every, 10), UNITS[every.at(-1)]];
  return `Every ${length === 1 ? unit : count(length, unit)}`;
}

function describeWindow({ days, from, to, cutoff, capacity }) {
  const closes = cutoff
    ? `, cut-off ${cutoff.at} ${describeDaysBefore(cutoff.days_before ?? 0).toLowerCase()}`
    : "";
  return `${describeDays(days)} ${from}–${to}${endsNextDay({ from, to }) ? " next day" : ""}${closes}${ownPlaces(capacity)}`;
}

const describeCutoff = ({ days, at, capacity }) =>
  `${describeDays(days)} at ${at}${ownPlaces(capacity)}`;
const ownPlaces = (capacity) => (capacity == null ? "" : `, ${count(capacity, "place")}`);

function describeDays(days) {
  const names = WEEKDAYS.filter((day) => days.includes(day));
  const run = names.length > 2 && WEEKDAYS.join().includes(names.join());
  const shown = names.map(capitalised);
  return run ? `${shown[0]}–${shown.at(-1)}` : shown.join(", ");
}
