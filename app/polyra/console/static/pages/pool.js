// The frame around one pool's pages, and the owner of their data.

import { activityView } from "../bookings/activity.js";
import { dayView } from "../calendar/day.js";
import { historyView } from "../calendar/history.js";
import { periodView } from "../calendar/period.js";
import { weekView } from "../calendar/week.js";
import { pendingChange } from "../changes/pending.js";
import { takeNews } from "../changes/saved.js";
import { earningsTab } from "../evidence/earnings.js";
import { guaranteeTab } from "../evidence/guarantee.js";
import { uploadTab } from "../evidence/upload.js";
import { get, poolPath } from "../lib/api.js";
import { own } from "../lib/classes.js";
import { isDate, setClockFrom } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { hasCalendar } from "../lib/periods.js";
import { link, reload } from "../lib/router.js";
import { may } from "../lib/session.js";
import { outlinePlaces, outlineSchedule, policyName } from "../lib/wording.js";
import { live } from "../ui/live.js";
import { pageHead } from "../ui/parts.js";
import { notFound, notice } from "../ui/states.js";
import { settingsTab } from "./settings.js";

// A `page` is drawn once. A `view` is `{load(pool), draw(pool, data, refresh)}`, and is read again
// together with its pool, so that no part of it is older than another. Null is a bad address.
const TABS = {
  calendar: { title: "Calendar", view: calendarView },
  history: { title: "Dispatch", view: historyView },
  activity: { title: "Activity", view: activityView },
  earnings: { title: "Earnings", page: earningsTab },
  guarantee: { title: "Guarantee", page: guaranteeTab, role: "admin" },
  orders: { title: "Past orders", page: uploadTab, role: "admin" },
  settings: { title: "Settings", page: settingsTab, role: "admin" },
};
// Pages under another's tab. `tuning` is in people's bookmarks.
const UNDER = { day: "calendar", now: "calendar", tuning: "guarantee" };

const allowed = ({ role = "viewer" }) => may(role);

export async function poolPage([name, wanted, ...rest], signal) {
  const readPool = async () => setClockFrom(await get(poolPath(name)));
  const first = await readPool();
  const current = own(UNDER, wanted) ?? wanted ?? (first.archived ? "history" : "calendar");
  const tab = own(TABS, current);
  if (!tab || !allowed(tab)) return notFound();
  const news = takeNews();
  if (tab.page) return [frame(first, current, news, reload), await tab.page(first, rest, signal)];

  const view = tab.view(rest, wanted);
  if (!view) return notFound();
  const unused = [first];
  async function load() {
    const pool = unused.pop() ?? (await readPool());
    return { pool, data: pool.archived && current === "calendar" ? null : await view.load(pool) };
  }
  const draw = ({ pool, data }, refresh) => [
    frame(pool, current, news, refresh),
    data && view.draw(pool, data, refresh),
  ];
  return live(load, draw, signal);
}

function frame(pool, current, news, refresh) {
  const tabs = Object.entries(TABS).filter(([, tab]) => allowed(tab));
  const tabLink = ([key, { title }]) =>
    h(
      "a",
      {
        href: link("pools", pool.name, key),
        "aria-current": key === current && "page",
        "data-focus": `tab ${key}`,
      },
      key === "calendar" && !hasCalendar(pool) ? "Open period" : title,
    );
  const reopen = may("admin") ? "Save its settings to reopen it." : "An admin can reopen it.";
  return [
    h(
      "div",
      pageHead(pool.name, summary(pool)),
      h("nav.tabs", { "aria-label": "Pool" }, tabs.map(tabLink)),
    ),
    pool.archived && notice("info", `This pool is archived and takes no bookings. ${reopen}`),
    news,
    ["calendar", "guarantee"].includes(current) && pendingChange(pool, refresh),
  ];
}

/** A pool can lose its calendar, or gain one, while the page is open. */
function calendarView([date, id], page) {
  const open = periodView({});
  if (page === "now") return open;
  if ((date || page === "day") && !isDate(date)) return null;
  const dated = page !== "day" ? weekView(date) : id ? periodView({ date, id }) : dayView(date);
  const choose = (pool) => (hasCalendar(pool) ? dated : open);
  return {
    load: (pool) => choose(pool).load(pool),
    draw: (pool, ...rest) => choose(pool).draw(pool, ...rest),
  };
}

export const summary = ({ config }) =>
  [outlineSchedule(config.schedule), outlinePlaces(config), policyName(config.policy)].join(" · ");
