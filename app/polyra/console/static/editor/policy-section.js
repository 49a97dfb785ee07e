import { post } from "../lib/api.js";
import { cheapestFirst, own } from "../lib/classes.js";
import { fill, h } from "../lib/dom.js";
import { DECIDE_BY, FLOORS, POLICIES } from "../lib/wording.js";
import { bound, boundSelect, choices, field, group } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { classOf, configOf, isDearest } from "./draft.js";

const USUAL = ["forecast", "optimal", "first_come", "custom"];
const LIMITS_HINT =
  "A limit counts its class and all cheaper ones, so the dearest class’s is all the places.";
const GUARANTEE_HINT = "Higher is safer, and usually earns a little less.";

/** `refresh()` follows edits to the classes and the capacity, which the limits' boxes depend on. */
export function policySection(draft) {
  const details = h("div");
  let drawnFor;

  function refresh() {
    const basis = JSON.stringify([draft.policy, draft.capacity, configOf(draft).classes]);
    const fields = { custom: limitFields, forecast: guaranteeField }[draft.policy];
    if (basis !== drawnFor) fill(details, fields?.(draft));
    drawnFor = basis;
  }

  async function choose(policy) {
    draft.policy = policy;
    if (policy !== "custom" || draft.classes.some((each) => each.limit)) return;
    await suggestLimits(draft);
    drawnFor = null;
    details.dispatchEvent(new Event("input", { bubbles: true }));
  }

  refresh();
  const list = (legend, names) =>
    choices(
      legend,
      Object.fromEntries(names.map((name) => [name, POLICIES[name]])),
      draft.policy,
      choose,
      "policy",
    );
  const rare = Object.keys(POLICIES).filter((name) => !USUAL.includes(name));
  const more = h(
    "details.small",
    { open: rare.includes(draft.policy) },
    h("summary", "More policies"),
    list("More policies", rare),
  );
  const heading = {
    title: "Policy",
    subtitle: "How much room is kept for customers who pay more.",
  };
  return {
    element: card(heading, list("Policy", USUAL), more, details),
    refresh,
  };
}

function guaranteeField(draft) {
  const list = boundSelect(draft, "floor", Object.entries(FLOORS));
  const share = field("Guarantee (%)", bound(draft, "guarantee", { inputmode: "decimal" }), {
    path: "min_guarantee",
  });
  const showShare = () => share.toggleAttribute("hidden", draft.floor !== "own");
  list.addEventListener("input", showShare);
  showShare();
  return h(
    "div.field-grid.pair",
    field("Floor", list, { path: "floor", hint: GUARANTEE_HINT }),
    share,
    field("Keep room for", boundSelect(draft, "decideBy", Object.entries(DECIDE_BY)), {
      path: "decide_by",
      hint: "To go by value, your checkout sends what each order is worth.",
    }),
  );
}

function limitFields(draft) {
  const limitField = ({ name, row }) => {
    const input = isDearest(draft, row)
      ? h("input", { value: draft.capacity, readonly: true })
      : bound(row, "limit", { inputmode: "numeric", "data-focus": `limit of ${row.name}` });
    return field(`Limit for ${name || "the new class"}`, input, { path: `limits.${name}` });
  };
  const classes = cheapestFirst(draft.classes.map((row) => ({ ...classOf(row), row })));
  return group("limits", h("div.field-grid", classes.map(limitField)), h("p.hint", LIMITS_HINT));
}

/** Start from the safest limits. If the form has errors, the boxes stay empty. */
async function suggestLimits(draft) {
  const plan = await post("/admin/plans", configOf({ ...draft, policy: "nested" })).catch(
    () => null,
  );
  for (const each of draft.classes) each.limit ||= String(own(plan?.limits ?? {}, each.name) ?? "");
}
