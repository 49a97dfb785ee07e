// Dates and times as people read them. A date is "2026-12-24": a day in the pool's own zone.

export const DAY_MS = 86_400_000;
const DAY = { weekday: "short", day: "numeric", month: "short" };
const CLOCK = { hour: "2-digit", minute: "2-digit" };
const formats = new Map();
let serverAhead = 0;

/** The reader's clock may be wrong, so the server's is used. */
export function setClockFrom(pool) {
  serverAhead = Date.parse(pool.open_period.as_of) - Date.now();
  return pool;
}

export const now = () => Date.now() + serverAhead;
export const zoneOf = (pool) => pool.config.schedule?.timezone;
export const today = (zone) => dateOf(now(), zone);

export const isDate = (text) =>
  /^2\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && addDays(text, 0) === text;
export const addDays = (date, days) =>
  new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
/** Monday is 0. */
export const dayOfWeek = (date) => (new Date(date).getUTCDay() + 6) % 7;
export const mondayOf = (date) => addDays(date, -dayOfWeek(date));
export const weekFrom = (first) => Array.from({ length: 7 }, (_, index) => addDays(first, index));

export function dateOf(time, zone) {
  const options = { year: "numeric", month: "2-digit", day: "2-digit" };
  const parts = format(options, zone, "en").formatToParts(new Date(time));
  return Object.keys(options)
    .map((type) => parts.find((part) => part.type === type).value)
    .join("-");
}

export const shortDay = (date) => format({ ...DAY, ...yearOf(date) }, "UTC").format(new Date(date));
export const dayOnly = (date, options) => format(options, "UTC").format(new Date(date));
export const longDay = (date) =>
  dayOnly(date, { weekday: "long", day: "numeric", month: "long", ...yearOf(date) });

export function dayRange(first, last) {
  const options = { day: "numeric", month: "long", year: "numeric" };
  return format(options, "UTC").formatRange(new Date(first), new Date(last));
}

/** In the pool's own time zone when it has one, else the reader's. */
export const clock = (time, zone) => format(CLOCK, zone).format(new Date(time));
export const sortableClock = (time, zone) => format(CLOCK, zone, "en-GB").format(new Date(time));
export const moment = (time, zone) => `${shortDay(dateOf(time, zone))}, ${clock(time, zone)}`;

export function duration(milliseconds) {
  const seconds = Math.ceil(milliseconds / 1000);
  const [minutes, hours, days] = [60, 3600, 86_400].map((unit) => Math.floor(seconds / unit));
  if (days) return `${days} d ${hours % 24} h`;
  if (hours) return `${hours} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

/** The year is said only where the day alone could mislead. */
const yearOf = (date) => Math.abs(Date.parse(date) - now()) > 150 * DAY_MS && { year: "numeric" };

// Making a format is slow, and a week of appointments prints a thousand times.
function format(options, timeZone, locale) {
  const key = JSON.stringify([options, timeZone, locale]);
  if (!formats.has(key)) {
    try {
      formats.set(key, new Intl.DateTimeFormat(locale, { ...options, timeZone }));
    } catch {
      formats.set(key, new Intl.DateTimeFormat(locale, options)); // a zone newer than this browser
    }
  }
  return formats.get(key);
}
