// Pools to start from. Each works as it stands, so that only the name has to be typed.

import { WEEKDAYS } from "../lib/wording.js";

const WORKDAYS = WEEKDAYS.slice(0, 5);
const EVENING_BEFORE = { days_before: 1, at: "22:00" };
const delivery = (name, from, to) => ({
  name,
  days: WEEKDAYS.slice(0, 6),
  from,
  to,
  cutoff: EVENING_BEFORE,
});
const hour = (start) => `${start}:00`.padStart(5, "0");
const appointment = (start) => ({
  name: hour(start),
  days: WORKDAYS,
  from: hour(start),
  to: hour(start + 1),
});

// A four-hour window shares its vans with the four one-hour windows inside it.
const shift = (start) => {
  const between = (from, to) => delivery(`${from}-${to}`, hour(from), hour(to));
  const hours = [0, 1, 2, 3].map((each) => between(start + each, start + each + 1));
  return [{ ...between(start, start + 4), capacity: 40 }, ...hours];
};
const [MORNING, EVENING] = [8, 17].map(shift);
const names = (windows) => windows.map(({ name }) => name);
const vans = (name, windows) => ({ name, per: "date", capacity: 40, windows: names(windows) });

export const STARTING_POINTS = {
  windows: {
    title: "Delivery windows",
    text: "Customers pick a window up to two weeks ahead. Three a day, Monday to Saturday, each closing the evening before.",
    config: {
      capacity: 24,
      policy: "forecast",
      floor: "low",
      book_ahead: "14d",
      classes: [
        { name: "saver", reward: "1.99", patience: "same_day" },
        { name: "standard", reward: "3.99" },
        { name: "express", reward: "6.99" },
      ],
      schedule: {
        windows: [
          delivery("morning", "08:00", "12:00"),
          delivery("afternoon", "12:00", "17:00"),
          delivery("evening", "17:00", "21:00"),
        ],
      },
    },
  },
  grocer: {
    title: "Grocer with zones",
    text: "One-hour and four-hour windows share the vans. The hills take only a few drops, and the warehouse can pick only so many orders a day.",
    config: {
      capacity: 12,
      policy: "forecast",
      floor: "low",
      decide_by: "value",
      book_ahead: "14d",
      classes: [
        { name: "four hours", reward: "1.99", windows: names([MORNING[0], EVENING[0]]) },
        {
          name: "one hour",
          reward: "4.99",
          windows: names([...MORNING.slice(1), ...EVENING.slice(1)]),
        },
      ],
      zones: ["centre", "hills"],
      quotas: [
        { name: "picking", per: "date", unit: "orders", capacity: 70 },
        vans("morning vans", MORNING),
        vans("evening vans", EVENING),
        { name: "hills", zones: ["hills"], capacity: 4 },
      ],
      schedule: { windows: [...MORNING, ...EVENING] },
    },
  },
  cutoff: {
    title: "Same-day cut-off",
    text: "Orders placed by 14:00 go out that day, Monday to Friday. Cheaper ones may wait for the next run.",
    config: {
      capacity: 60,
      policy: "forecast",
      floor: "low",
      classes: [
        { name: "economy", reward: "2.99", patience: 1 },
        { name: "same day", reward: "6.99" },
      ],
      schedule: { cutoffs: [{ days: WORKDAYS, at: "14:00" }] },
    },
  },
  appointments: {
    title: "Appointments",
    text: "Customers pick an hour up to four weeks ahead. Nine to five, Monday to Friday, bookable until it starts.",
    config: {
      capacity: 4,
      policy: "forecast",
      floor: "low",
      book_ahead: "28d",
      classes: [
        { name: "standard", reward: "40" },
        { name: "priority", reward: "65" },
      ],
      schedule: { windows: [9, 10, 11, 12, 13, 14, 15, 16].map(appointment) },
    },
  },
};
