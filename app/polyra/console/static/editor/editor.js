// The form that creates or changes a pool, with its preview.

import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { guardLeaving } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { bound, field, focusFirstError, form, showErrors } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { whileBusy } from "../ui/states.js";
import { classesSection } from "./classes-section.js";
import { configOf, draftOf } from "./draft.js";
import { policySection } from "./policy-section.js";
import { preview } from "./preview.js";
import { quotasSection, zonesSection } from "./quotas-section.js";
import { changePool, createPool, newest } from "./save.js";
import { scheduleSection } from "./schedule-section.js";
import { announceEdit } from "./scope.js";
import { startField } from "./start.js";

/** `pool` is null for a new one. */
export function editor(pool, config, signal) {
  const draft = draftOf(config);
  const start = pool && startField(pool, draft);
  const content = () => JSON.stringify([draft.name, configOf(draft)]);
  const untouched = content();
  let [submitted, previewed, nameErrors] = [false, JSON.stringify(configOf(draft)), []];

  // Until the first try at saving, a box that is still empty is not yet a mistake.
  const markErrors = (error) =>
    showErrors(element, [...nameErrors, ...fieldErrors(error, draft)], { spareEmpty: !submitted });
  const plan = preview(() => configOf(draft), pool && newest(pool), markErrors, signal);
  const policy = policySection(draft);
  const label = pool ? "Review changes…" : "Create pool";
  const [button, warnings] = [h("button.button.primary", label), h("div.small")];
  const element = form(
    () => submit(pool),
    h(
      "div.columns",
      h(
        "div.stack",
        basics(pool, draft, config),
        classesSection(draft),
        scheduleSection(draft),
        zonesSection(draft),
        quotasSection(draft),
        policy.element,
      ),
      h(
        "div.card.sticky.stack.tight",
        { tabindex: 0, role: "region", "aria-label": "With these settings" },
        h("h2", "With these settings"),
        plan.element,
      ),
    ),
    h(
      "div.card.save-bar.stack.tight",
      warnings,
      h("div.save-line", pool && !pool.archived && start.element, button),
    ),
  );

  function submit(over) {
    submitted = true;
    return whileBusy(button, warnings, async () => {
      try {
        showErrors(element, []);
        if (over) await changePool(over, configOf(draft), start.read(), warnings, submit);
        else await createPool(draft.name.trim(), configOf(draft));
      } catch (error) {
        const errors = fieldErrors(error, draft);
        if (!errors.length || showErrors(element, errors).length) throw error;
        nameErrors = errors.filter((each) => each.field === "pool");
        focusFirstError(element);
      }
    });
  }

  element.addEventListener("input", ({ target }) => {
    fill(warnings); // an offer to overrule was for the form as it stood
    if (target.closest("[data-path=pool]")) {
      nameErrors = [];
      showErrors(target.parentElement, []);
    }
    announceEdit(element);
    policy.refresh();
    start?.refresh();
    const latest = JSON.stringify(configOf(draft));
    if (latest !== previewed) plan.update();
    previewed = latest;
  });
  if (!signal.aborted) guardLeaving(() => content() !== untouched);
  return element;
}

/** A refusal's errors, each under the name of the box that shows it. */
function fieldErrors(error, { schedule }) {
  if (error?.code === "guarantee_unreachable")
    return [{ field: "min_guarantee", words: explain(error) }];
  const errors = error?.errors ?? [];
  const shared = (field) =>
    field.replace(/^(schedule\.windows)\[\d+\](\.days|\.cutoff)/, "$1[0]$2");
  return schedule.shared ? errors.map((each) => ({ ...each, field: shared(each.field) })) : errors;
}

function basics(pool, draft, config) {
  const name =
    !pool &&
    field("Pool name", bound(draft, "name", { autofocus: true }), {
      path: "pool",
      hint: "Such as a depot or a zone. It cannot be changed later.",
    });
  const capacity = field(
    `Places per ${periodWord(config)}`,
    bound(draft, "capacity", { inputmode: "numeric" }),
    {
      path: "capacity",
      hint: "How many ordinary orders you can serve in one.",
    },
  );
  return card(
    { title: pool ? "Places" : "Name and places" },
    h("div.field-grid.pair", name, capacity),
  );
}
