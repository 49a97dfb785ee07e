// The guarantee that the form would give, worked out as the reader types.

import { guarantee } from "../figures/guarantee.js";
import { guaranteeChange } from "../figures/guarantee-change.js";
import { limits } from "../figures/limits.js";
import { post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { notice } from "../ui/states.js";

const PAUSE_MS = 300;
const INCOMPLETE = "Complete the form, and correct any marked fields, to see the guarantee.";

/** `before` has the `config` and `plan` being changed. `onChecked` gets each refusal, or nothing. */
export function preview(currentConfig, before, onChecked, signal) {
  const element = h("div.preview.stack.tight", { "aria-live": "polite" }, h("div.skeleton.tall"));
  let timer;
  let [edits, asking] = [0, false];

  // One question at a time: a large plan takes seconds, and the solver is shared.
  async function ask() {
    if (asking || signal.aborted) return;
    const [config, asked] = [currentConfig(), edits];
    asking = true;
    const { plan, error } = await post("/admin/plans", config).then(
      (plan) => ({ plan }),
      (error) => ({ error }),
    );
    asking = false;
    if (asked !== edits) return ask();
    onChecked(error);
    fill(element, plan ? draw({ config, plan }, before, edits) : unavailable(error));
    element.removeAttribute("aria-busy");
  }

  function update() {
    edits += 1;
    element.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  }

  ask();
  return { element, update };
}

function draw(after, before, edits) {
  return [
    before && edits > 0 && h("div.notice.small", guaranteeChange(before, after)),
    guarantee(after),
    after.plan.guarantee === 0 &&
      after.config.policy !== "first_come" &&
      after.plan.limits &&
      !after.config.quotas &&
      notice("warn", "They can still turn customers away. Choose Forecast, or smaller orders."),
    mayCostMoney(after.config) &&
      h(
        "p.muted.small",
        "In an ordinary week this can earn less than first come. Forecast at the low floor usually earns most.",
      ),
    after.plan.limits &&
      !["forecast", "first_come"].includes(after.config.policy) && [h("hr"), limits(after)],
  ];
}

const mayCostMoney = ({ policy, floor, classes }) =>
  policy !== "first_come" &&
  floor !== "low" &&
  new Set(classes.map((each) => Number(each.reward))).size > 1;

function unavailable(error) {
  return error.errors?.length ? h("p.muted", INCOMPLETE) : notice("bad", explain(error));
}
