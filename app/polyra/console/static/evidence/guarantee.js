// The guarantee in money, and the ways to choose another.

import { newest } from "../editor/save.js";
import { floorExample, guarantee } from "../figures/guarantee.js";
import { mistake, post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { parseShare } from "../lib/typed.js";
import { policyName } from "../lib/wording.js";
import { actionForm, field } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { askToApply } from "./apply.js";
import { comparison } from "./comparison.js";

const TRADE =
  "A higher guarantee keeps more places for customers who pay more, even when they are unlikely to come. It is safer in a week like no other, and usually earns less in an ordinary one. The table below gives the price.";

export function guaranteeTab(pool, _, signal) {
  // A quota that covers every window leaves none that could keep a floor.
  const canChoose = (pool.config.quotas ?? []).every(({ windows }) => windows);
  return [
    h(
      "div.columns",
      card({ title: "Your guarantee" }, guarantee(pool)),
      canChoose &&
        card({ title: "Choose your own" }, h("p.muted.small", TRADE), ownGuarantee(pool)),
    ),
    comparison(pool, signal),
  ];
}

function ownGuarantee(pool) {
  const input = h("input", { inputmode: "decimal", autocomplete: "off", oninput: showInMoney });
  const inMoney = h("p.small", { "aria-live": "polite" });
  function showInMoney() {
    const share = parseShare(input.value);
    fill(inMoney, share !== null && floorExample(pool.config, share));
  }
  const submit = h("button.button", "Review…");
  async function review() {
    const share = parseShare(input.value);
    if (share === null)
      throw mistake("min_guarantee", "Give a percentage from 0 to 100, such as 40.");
    const config = {
      ...newest(pool).config,
      policy: "forecast",
      limits: undefined,
      floor: undefined,
      min_guarantee: share,
    };
    const plan = await post("/admin/plans", config).catch((error) => {
      throw error.code === "guarantee_unreachable"
        ? mistake("min_guarantee", explain(error))
        : error;
    });
    askToApply(pool, { config, plan }, pool.version);
  }
  const hint =
    pool.config.policy !== "forecast" && `It switches the policy to “${policyName("forecast")}”.`;
  return actionForm(submit, review, (problems) =>
    h(
      "div.stack.close",
      h("div.inline-form", field("Guarantee (%)", input, { path: "min_guarantee", hint }), submit),
      inMoney,
      problems,
    ),
  );
}
