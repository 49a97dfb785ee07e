// How much of each quota is used.

import { h } from "../lib/dom.js";
import { exact } from "../lib/format.js";
import { amountIn } from "../lib/quotas.js";
import { bar, NEUTRAL } from "./bar.js";

const FULL = { "--colour": "var(--warn)" };

/** `quotas` are from `quotasIn`. */
export function quotaUse(quotas) {
  function line(quota) {
    const { name, taken, capacity } = quota;
    const state = taken > capacity ? "over" : taken === capacity && "full";
    return h(
      "li",
      h("span", name, " ", state && h("span.shut", `${state} `)),
      h("span.muted", `${exact(taken)} of ${amountIn(quota, capacity)}`),
      bar(capacity, [taken, state ? FULL : NEUTRAL]),
    );
  }
  return quotas.length > 0 && h("ul.quota-use", { "aria-label": "Quotas" }, quotas.map(line));
}
