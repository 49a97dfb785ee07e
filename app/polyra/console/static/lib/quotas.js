// A pool's quotas: their words, and their use in a period or on a date.

import { own } from "./classes.js";
import { now } from "./dates.js";
import { count, exact, listed } from "./format.js";

/** An order gives its own amount of any other unit. */
export const COUNTED_UNITS = ["places", "orders"];

export function amountIn({ unit = "places" }, amount) {
  return COUNTED_UNITS.includes(unit) && Number.isInteger(Number(amount))
    ? count(Number(amount), unit.slice(0, -1))
    : `${exact(amount)} ${unit}`;
}

export function describeQuota(quota, word) {
  const only = (kind) => quota[kind] && `${kind} ${listed(quota[kind])}`;
  return [
    `${amountIn(quota, quota.capacity)} a ${quota.per === "date" ? "day" : word}`,
    ...["windows", "zones", "classes"].map(only),
    quota.default != null && `${amountIn(quota, quota.default)} if not given`,
  ]
    .filter(Boolean)
    .join(", ");
}

const isOver = ({ status, ends_at, closes_at }) =>
  status === "ended" && Date.parse(ends_at ?? closes_at) < now();

/** The quotas of `config` that cover any of one date's `periods`, with `capacity` and `taken`. */
export function quotasIn(config, periods, per) {
  // The service counts them against today's quotas, which may not be those that they sold under.
  if (periods.every(isOver)) return [];
  return (config.quotas ?? []).flatMap((quota) => {
    const use = periods.map((each) => own(each.quotas ?? {}, quota.name)).findLast(Boolean);
    const wanted = !per || per === (quota.per ?? "period");
    return use && wanted
      ? { ...quota, capacity: Number(use.capacity), taken: Number(use.taken) }
      : [];
  });
}
