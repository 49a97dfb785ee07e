// The pools, a page at a time, each with its next period.

import { bar } from "../figures/bar.js";
import { get } from "../lib/api.js";
import { setClockFrom } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { titleOf } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { hasAllPools, may } from "../lib/session.js";
import { countdown } from "../ui/countdown.js";
import { live } from "../ui/live.js";
import { pager } from "../ui/pager.js";
import { badge, pageHead } from "../ui/parts.js";
import { empty } from "../ui/states.js";
import { startingPoints } from "./new-pool.js";
import { summary } from "./pool.js";

const POOLS_SHOWN = 24;

export async function poolsPage(signal, { archived = false } = {}) {
  const pages = pager();
  async function load() {
    const page = await get("/admin/pools", { archived, after: pages.after(), limit: POOLS_SHOWN });
    page.pools.forEach(setClockFrom);
    return page;
  }
  function draw({ pools, next }, refresh) {
    if (!pools.length && !pages.after()) return archived ? h("p.muted", "None.") : firstPool();
    return [h("div.cards", pools.map(poolCard)), pages.controls(next, refresh)];
  }
  if (archived)
    return [
      pageHead("Archived pools", "They take no bookings, and keep their history."),
      await live(load, draw, signal),
    ];
  const [list, others] = await Promise.all([
    live(load, draw, signal),
    get("/admin/pools", { archived: true, limit: 1 }),
  ]);
  return [
    pageHead(
      "Pools",
      "A pool is the places that you sell from one depot, zone or clinic.",
      mayCreate() && h("a.button.primary", { href: link("new") }, "New pool"),
    ),
    list,
    others.pools.length > 0 && h("p", h("a", { href: link("archived") }, "Archived pools")),
  ];
}

const mayCreate = () => may("admin") && hasAllPools();

function firstPool() {
  if (!mayCreate()) return empty("No pools yet", "Ask an admin to give you one.");
  return [
    h("p", h("strong", "No pools yet."), " Start from the one that is most like what you sell."),
    startingPoints(),
  ];
}

function poolCard(pool) {
  const { name, open_period: period } = pool;
  return h(
    "article.card.linked.stack.tight",
    h(
      "div",
      h(
        "h2",
        h("a", { href: link("pools", name), "data-focus": name }, name),
        " ",
        pool.pending && badge("info", "Change to come"),
      ),
      h("p.muted.small", summary(pool)),
    ),
    !pool.archived &&
      h(
        "div.card-foot.small",
        h(
          "p.bar-head",
          h("strong", titleOf(pool, period)),
          h("span", `${number(period.taken)} of ${count(period.capacity, "place")}`),
        ),
        bar(period.capacity, [period.taken]),
        period.closes_at && h("p.muted", "Cut-off in ", countdown(period.closes_at)),
      ),
  );
}
