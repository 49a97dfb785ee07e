// A week of a pool's periods, as they fill.

import { askToBook } from "../bookings/dialogs.js";
import { bar } from "../figures/bar.js";
import { COUNTING } from "../figures/guarantee.js";
import { quotaUse } from "../figures/quotas.js";
import {
  addDays,
  dayOnly,
  dayRange,
  isDate,
  longDay,
  mondayOf,
  sortableClock,
  today,
  weekFrom,
  zoneOf,
} from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, number, percentDown, sum } from "../lib/format.js";
import {
  closedInSettings,
  configFor,
  isRun,
  periodLink,
  periodsBetween,
  specialDates,
  titleOf,
} from "../lib/periods.js";
import { quotasIn } from "../lib/quotas.js";
import { go, link } from "../lib/router.js";
import { may } from "../lib/session.js";
import { periodWord } from "../lib/wording.js";
import { countdown } from "../ui/countdown.js";
import { badge, button, step } from "../ui/parts.js";
import { tile } from "./tile.js";

const MOST_IN_DETAIL = 5; // with more periods a day, or more classes, tiles leave the classes out

export function weekView(wanted) {
  let [bar, book] = [];

  async function load(pool) {
    // Late on a Saturday, the week that matters is the next one.
    const shown = wanted ?? pool.open_period.date ?? today(zoneOf(pool));
    const days = weekFrom(mondayOf(shown));
    const [periods, special] = await Promise.all([
      periodsBetween(pool, days[0], days[6]),
      specialDates(pool),
    ]);
    return { shown, days, periods, special };
  }

  function draw(pool, { shown, days, periods, special }, refresh) {
    book = () => askToBook(pool, { date: days[0] }, refresh);
    // Kept from one drawing to the next, since someone may be picking a date in it.
    if (bar?.dataset.shown !== shown)
      bar = h(
        "div.toolbar.weeks",
        { "data-shown": shown },
        h("h2", dayRange(days[0], days[6])),
        stepper(pool, shown),
        may("dispatch") && button("New booking…", () => book(), { kind: "primary" }),
      );
    const week = grid(pool, days, periods, special);
    return [bar, glance(days, periods, week), nextCutoff(pool, periods), week, footnote(pool)];
  }
  return { load, draw };
}

function footnote(pool) {
  const { guarantee } = pool.plan;
  const share = guarantee ? `The guarantee is ${percentDown(guarantee)}` : "About the guarantee";
  const href = link("pools", pool.name, "guarantee");
  return h(
    "p.hint",
    h("span.narrow-only", "A class that is crossed out is closed. "),
    `Press a ${periodWord(pool.config)} or a date for its bookings`,
    may("admin") && ", and to close a date or change its places",
    `. Times are in ${zoneOf(pool)}. `,
    may("admin") ? h("a", { href, "data-focus": "guarantee" }, share) : guarantee > 0 && share,
    guarantee > 0 && `, ${COUNTING}.`,
  );
}

function nextCutoff(pool, periods) {
  const next = periods.find(({ status, number }) => status === "open" && number !== null);
  const address =
    next && h("a", { href: periodLink(pool, next), "data-focus": "next" }, titleOf(pool, next));
  return next && h("p.muted.small", "Next to close: ", address, ", in ", countdown(next.closes_at));
}

/** On a narrow screen the days are stacked, so this keeps the whole week in sight. */
function glance(days, periods, week) {
  function jump(date, index) {
    const ofDay = periods.filter((each) => each.date === date);
    const [taken, capacity] = ["taken", "capacity"].map((name) => sum(ofDay, (each) => each[name]));
    function onclick() {
      week.children[index].scrollIntoView();
      week.children[index].querySelector("a").focus({ preventScroll: true });
    }
    return h(
      "button",
      { type: "button", onclick, "data-focus": `jump ${date}` },
      dayOnly(date, { weekday: "short" }),
      " ",
      h("strong", dayOnly(date, { day: "numeric" })),
      capacity > 0 && bar(capacity, [taken]),
    );
  }
  return h("nav.glance", { "aria-label": "Jump to a day" }, days.map(jump));
}

function stepper(pool, shown) {
  const weekOf = (date) => link("pools", pool.name, "calendar", date);
  const picker = h("input", {
    type: "date",
    value: shown,
    "aria-label": "Go to date",
    "data-focus": "date",
    "data-stays": true,
  });
  // A date that is typed changes with every digit, so only one that is picked goes at once.
  let typing = false;
  const jump = () => isDate(picker.value) && go(weekOf(picker.value));
  picker.addEventListener("keydown", ({ key }) => {
    typing = true;
    if (key === "Enter") jump();
  });
  picker.addEventListener("keyup", () => (typing = false));
  picker.addEventListener("change", () => typing || jump());
  return h(
    "nav.actions",
    { "aria-label": "Weeks" },
    step("‹", weekOf(addDays(shown, -7)), "Previous week"),
    step("Today", weekOf(today(zoneOf(pool)))),
    step("›", weekOf(addDays(shown, 7)), "Next week"),
    picker,
  );
}

function grid(pool, days, periods, special) {
  // Periods of the same time of day share a row, whichever days have them.
  const slots = new Map();
  const byDay = days.map((date) => periods.filter((each) => each.date === date));
  for (const ofDay of byDay) {
    const times = ofDay.map((each) => timeOfDay(pool, each));
    for (const [index, time] of times.entries())
      slots.set(ofDay[index], `${time} ${1000 + index - times.indexOf(time)}`);
  }
  const rows = [...new Set(slots.values())].sort();
  const brief =
    Math.max(pool.config.classes.length, ...byDay.map((each) => each.length)) > MOST_IN_DETAIL;
  const column = (date, index) =>
    h(
      "section.day",
      { "aria-label": longDay(date) },
      dayHead(
        pool,
        date,
        byDay[index],
        special.find((each) => each.date === date),
      ),
      byDay[index].map((each) =>
        tile(pool, each, { brief, row: rows.indexOf(slots.get(each)) + 2 }),
      ),
    );
  const widths = byDay
    .map((each) => (each.length ? "minmax(0, 1fr)" : "minmax(7rem, 0.4fr)"))
    .join(" ");
  return h(
    "div.week",
    { style: { "--rows": rows.length + 1, "--days": periods.length ? widths : "repeat(7, 1fr)" } },
    days.map(column),
  );
}

function timeOfDay(pool, period) {
  return sortableClock(isRun(pool, period) ? period.closes_at : period.starts_at, zoneOf(pool));
}

function dayHead(pool, date, periods, special) {
  const isToday = date === today(zoneOf(pool));
  const [taken, capacity] = ["taken", "capacity"].map((name) => sum(periods, (each) => each[name]));
  const closed = special?.closed || closedInSettings(pool, date);
  const config = periods.length ? configFor(pool, periods.at(-1)) : {};
  // Periods that share a quota cannot all fill, so the sum of their places would mislead.
  const used = config.quotas?.some(({ per }) => per === "date")
    ? `${count(taken, "place")} taken`
    : `${number(taken)} of ${count(capacity, "place")}`;
  const total = capacity ? used : `No ${periods.length ? "places" : `${periodWord(pool.config)}s`}`;
  return h(
    "a.day-head",
    {
      href: link("pools", pool.name, "day", date),
      "aria-current": isToday && "date",
      "data-focus": date,
    },
    h(
      "h3",
      dayOnly(date, { weekday: "short", day: "numeric", month: "short" }),
      " ",
      isToday && badge("info", "Today"),
    ),
    h(
      "span.muted.small",
      closed ? badge("bad", "Closed") : total,
      " ",
      special && !closed && badge("plain", special.like ? "Extra day" : "Changed"),
    ),
    !closed && quotaUse(quotasIn(config, periods, "date")),
  );
}
