// A saved change that is still to come, and the way to take it back.

import { guaranteeChange } from "../figures/guarantee-change.js";
import { get, nullOn, poolPath, post, request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { booksAhead } from "../lib/periods.js";
import { may } from "../lib/session.js";
import { describeChanges, periodWord } from "../lib/wording.js";
import { bullets, button } from "../ui/parts.js";
import { notice, toast, whileBusy } from "../ui/states.js";
import { review } from "./review.js";
import { startOf } from "./touched.js";

export function pendingChange(pool, refresh) {
  const { pending, config } = pool;
  if (!pending) return null;
  const problems = h("div");
  const withdraw = button("Withdraw…", () =>
    whileBusy(withdraw, problems, () => askToWithdraw(pool, refresh)),
  );
  return notice(
    "info",
    h(
      "div.card-head",
      h(
        "div.stack.close.small",
        h("strong", `A change applies ${startOf(pool, pending)}`),
        bullets(describeChanges(config, pending.config)),
        booksAhead(pending.config) &&
          h(
            "p",
            `Those ${periodWord(pending.config)}s sell under it already. Earlier ones do not.`,
          ),
        guaranteeChange(pool, pending),
        problems,
      ),
      may("admin") && withdraw,
    ),
  );
}

async function askToWithdraw(pool, refresh) {
  const { name, config, pending, version } = pool;
  const path = poolPath(name, "pending");
  const ask = () => post(`${path}/preview`);

  async function tooLate() {
    toast(whatBecameOf(pending, await get(poolPath(name))));
    await refresh();
  }
  async function save(force) {
    const options = { query: { force }, headers: { "If-Match": `"${version}"` } };
    const done = await request("DELETE", path, options).catch(
      nullOn("nothing_pending", "version_conflict"),
    );
    if (!done) return tooLate();
    toast("The change is withdrawn.");
    await refresh();
  }

  const preview = await ask().catch(nullOn("nothing_pending"));
  if (preview?.version !== version) return tooLate();
  review(pool, {
    title: "Withdraw this change?",
    labels: ["Withdraw change", "Withdraw anyway"],
    intro: () => [
      h("p", "The pool keeps the settings that it has now."),
      bullets(describeChanges(pending.config, config)),
    ],
    preview,
    ask,
    save,
  });
}

function whatBecameOf(change, { config, pending }) {
  if (pending) return "Not withdrawn: someone has changed it since. Read it again.";
  return describeChanges(config, change.config).length
    ? "That change was already withdrawn or replaced."
    : "Not withdrawn: it has already started. To undo it, change the settings back.";
}
