// Closed periods, the latest first.

import { acceptance } from "../figures/acceptance.js";
import { COUNTING } from "../figures/guarantee.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { moneyOf, number } from "../lib/format.js";
import { titleOf } from "../lib/periods.js";
import { link } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { pager } from "../ui/pager.js";
import { badge, card, table } from "../ui/parts.js";
import { empty } from "../ui/states.js";
import { hasOwnValues, reportView } from "./report.js";

const PERIODS_SHOWN = 30;

export function historyView([period]) {
  if (period) return /^[1-9]\d{0,14}$/.test(period) ? reportView(period) : null;
  const pages = pager(["Newer", "Older"]);
  return {
    load: ({ name }) =>
      get("/service-phase", { pool: name, after: pages.after(), limit: PERIODS_SHOWN }),
    draw: (pool, { reports, next }, refresh) => draw(pool, reports, pages.controls(next, refresh)),
  };
}

function draw(pool, reports, controls) {
  const word = periodWord(pool.config);
  if (!reports.length)
    return empty(`No ${word} has closed yet`, "When one does, its dispatch list appears here.");
  return h(
    "div.columns",
    card(
      { title: "Dispatch lists", subtitle: `One for each ${word} that has closed.` },
      table("Dispatch lists", columns(pool), reports),
      h("p.hint", `The floor is the least that a ${word} was guaranteed to earn, ${COUNTING}.`),
      controls,
    ),
    card(
      { title: "Accepted, by class", subtitle: `In the ${word}s on this page.` },
      acceptance(pool.config, reports),
    ),
  );
}

function columns(pool) {
  const money = moneyOf(pool.config);
  const title = (each) => [
    h(
      "a",
      {
        href: link("pools", pool.name, "history", each.period),
        "data-focus": `report ${each.period}`,
      },
      titleOf(pool, each),
    ),
    " ",
    each.overcommitted > 0 && badge("bad", "Overbooked"),
    each.late && badge("warn", "Closed late"),
  ];
  const earned = ({ value, reward, released_reward: released }) => [
    money.amount(value ?? reward),
    hasOwnValues({ value, reward }) && h("p.hint", `${money.amount(reward)} at class prices`),
    released > 0 && h("p.hint", `+ ${money.amount(released)} cancelled`),
  ];
  const floor = ({ guarantee, benchmark }) =>
    guarantee === null ? "None" : money.floor(guarantee * benchmark);
  return [
    ["When", title, "lead"],
    ["Bookings", (each) => number(each.served_count), "figure"],
    ["Earned", earned, "figure"],
    ["Floor", floor, "figure"],
    ["Best-paying requests", (each) => money.amount(each.benchmark), "figure"],
  ];
}
