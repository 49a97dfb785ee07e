// What a change does to the guarantee, and why.

import { patienceOf } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { number, percentDown } from "../lib/format.js";
import { POLICIES, usualPeriods } from "../lib/wording.js";
import { bullets } from "../ui/parts.js";
import { COUNTING } from "./guarantee.js";

/** Both have a `config` and a `plan`. */
export function guaranteeChange(before, after) {
  const [was, is] = [before, after].map(({ plan }) => percentDown(plan.guarantee));
  if (!before.plan.guarantee && !after.plan.guarantee)
    return h("p", "There is no guarantee, before or after.");
  if (was === is) return h("p", `The guarantee stays at ${is}, ${COUNTING}.`);
  const way = after.plan.guarantee > before.plan.guarantee ? "rises" : "falls";
  return [
    h("p", h("strong", `The guarantee ${way} from ${was} to ${is}`), `, ${COUNTING}.`),
    bullets(reasons(before.config, after.config)),
  ];
}

/** Everything that a guarantee depends on: how to read it from a configuration, and why it matters. */
const FACTORS = [
  [
    ({ quotas }) => Boolean(quotas?.length),
    (any) => any && "A period that a quota covers has no proven floor.",
  ],
  [
    ({ decide_by }) => decide_by === "value",
    (byValue) => byValue && "Going by each order’s value needs a low floor, which counts prices.",
  ],
  [
    ({ policy }) => policy,
    (policy) => `The policy is now “${POLICIES[policy][0]}”. ${POLICIES[policy][1]}`,
  ],
  [
    ({ floor, min_guarantee }) => floor ?? min_guarantee ?? null,
    (asked, _, { policy }) =>
      policy === "forecast" &&
      (asked === null
        ? "Polyra now chooses the guarantee."
        : "You asked for a different guarantee."),
  ],
  [
    ({ limits }) => limits && Object.entries(limits).sort().join(),
    (limits) =>
      limits &&
      "The limits change how much room is kept for dearer classes, and how much may stay empty.",
  ],
  [
    (config) => priceSteps(config).join(),
    (_, before, after) => {
      const [was, is] = [before, after].map((config) => number(priceSteps(config).at(-1)));
      return was === is
        ? "The steps between your prices changed, and with them what a cheap booking can cost you."
        : `The dearest price is now ${is} times the cheapest, and was ${was}. The wider the gap, the more a cheap booking can cost you.`;
    },
  ],
  [
    ({ classes }) =>
      classes
        .map((each) => each.max_size ?? 1)
        .filter((size) => size > 1)
        .join(),
    () => "The largest orders changed. A large order can leave places that nobody fits into.",
  ],
  [
    ({ classes }) => classes.map(patienceOf).filter(Boolean).join(),
    () => "Who can wait changed. Customers who wait can fill places that would stay empty.",
  ],
  [
    ({ book_ahead, schedule }) => Boolean(book_ahead || schedule?.windows),
    (ahead) =>
      ahead
        ? "Later periods are now on sale, so they cannot be counted on for those who wait."
        : "Later periods are no longer on sale, so those who wait can count on them.",
  ],
  [
    (config) => [...new Set(usualPeriods(config).map(({ capacity }) => capacity))].join(),
    () =>
      "The number of places changed. Places are kept whole, and the fewer there are, the more that rounding costs.",
  ],
];

function reasons(before, after) {
  return FACTORS.filter(([read]) => read(before) !== read(after))
    .map(([read, say]) => say(read(after), before, after))
    .filter(Boolean);
}

/** Each price as a multiple of the cheapest: doubling them all changes nothing. */
function priceSteps({ classes }) {
  const prices = classes.map((each) => Number(each.reward)).sort((a, b) => a - b);
  return [...new Set(prices.map((price) => Number((price / prices[0]).toPrecision(9))))];
}
