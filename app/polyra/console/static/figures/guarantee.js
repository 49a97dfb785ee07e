// A plan's guarantee: in words, in money, and beside first come's.

import { cheapestFirst } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { count, moneyOf, percentDown } from "../lib/format.js";
import { periodWord, usualPeriods } from "../lib/wording.js";
import { bar, NEUTRAL } from "./bar.js";

/** Part of every sentence that states a guarantee or a floor. */
export const COUNTING = "counting cancelled and lapsed bookings";

export function guarantee({ config, plan }) {
  if (config.quotas?.length && !plan.guarantee) return underQuotas(config);
  const row = (label, share, style) =>
    h(
      "li",
      h("div.bar-head.small", h("span", label), h("strong", percentDown(share))),
      bar(1, [share, style]),
    );
  return [
    h("p.promise", guaranteeSentence(config, plan.guarantee)),
    plan.guarantee > 0 &&
      soldOutValue(config) > 0 &&
      h("p.muted.small", floorExample(config, plan.guarantee)),
    h(
      "ul.bar-rows",
      { "aria-label": "Guarantees" },
      row("First come, first served", plan.first_come_guarantee, NEUTRAL),
      config.policy !== "first_come" && row("These settings", plan.guarantee),
      plan.best_guarantee != null &&
        row("The highest you can ask for", plan.best_guarantee, NEUTRAL),
    ),
  ];
}

function underQuotas(config) {
  return [
    h("p.promise", `A ${periodWord(config)} that a quota covers has no proven floor.`),
    config.policy === "forecast" &&
      h(
        "p.muted.small",
        "Instead, Polyra keeps nothing back from a limit until a quarter of it is sold, so a wrong forecast cannot leave it empty.",
      ),
  ];
}

function guaranteeSentence(config, share) {
  if (!share) return "These settings guarantee nothing.";
  return [
    `Whoever comes, each ${periodWord(config)} earns at least `,
    h("strong", percentDown(share)),
    ` of what its best-paying customers would have paid, ${COUNTING}.`,
  ];
}

/** What the largest period would earn if the dearest class took every place. */
export const soldOutValue = (config) =>
  largestPeriod(config).capacity * cheapestFirst(config.classes).at(-1).reward;

const largestPeriod = (config) =>
  usualPeriods(config).reduce((most, each) => (each.capacity > most.capacity ? each : most));

export function floorExample(config, share) {
  const [money, best] = [moneyOf(config), soldOutValue(config)];
  const { name, capacity } = largestPeriod(config);
  const differ = usualPeriods(config).some((each) => each.capacity !== capacity);
  const where = differ ? ` in ${name ?? "your largest run"}` : "";
  const wanted = `${cheapestFirst(config.classes).at(-1).name} customers want all ${count(capacity, "place")}${where}`;
  return [
    `In money: if ${wanted}, worth ${money.amount(best)}, your floor is `,
    h("strong", money.floor(share * best)),
    `, ${COUNTING}.`,
  ];
}
