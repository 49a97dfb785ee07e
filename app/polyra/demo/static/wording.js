// Money and times as the shop's customers read them: in the pool's currency and time zone.

const LOCALE = "en-GB";
let currency, timeZone;

export function adoptPool(week) {
  currency = week.currency;
  timeZone = week.timezone ?? undefined;
}

function amount(value, digits) {
  const unit = currency ? { style: "currency", currency } : { minimumFractionDigits: 2 };
  return Number(value).toLocaleString(LOCALE, { ...unit, ...digits });
}

export const price = (value) => amount(value, {});
export const takings = (value) => amount(value, { trailingZeroDisplay: "stripIfInteger" });
/** The smallest basket that would get a window which this one does not. */
export const neededFor = (slot, option) => slot.needs.find(([name]) => name === option.name)?.[1];
export const percentDown = (share) => `${Math.floor(share * 100 + 1e-9)}%`;
export const titled = (name) => name.charAt(0).toUpperCase() + name.slice(1);

const inZone = (time, options) => new Date(time).toLocaleString(LOCALE, { ...options, timeZone });
const clock = (time) => inZone(time, { hour: "2-digit", minute: "2-digit" });

export const weekday = (time) => inZone(time, { weekday: "short" });
export const dayOfMonth = (time) => inZone(time, { day: "numeric", month: "short" });
export const day = (time) => inZone(time, { weekday: "long", day: "numeric", month: "long" });
export const hours = ({ starts_at, ends_at }) => `${clock(starts_at)}–${clock(ends_at)}`;

/** A window, or a booking's promise, which can span several windows and days. */
export function when({ starts_at, ends_at }) {
  if (day(starts_at) === day(ends_at)) return `${day(starts_at)}, ${hours({ starts_at, ends_at })}`;
  return `${day(starts_at)}, ${clock(starts_at)} to ${day(ends_at)}, ${clock(ends_at)}`;
}
