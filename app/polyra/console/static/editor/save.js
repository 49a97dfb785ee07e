// Save a draft, unless someone else has saved first.

import { reviewSettings } from "../changes/settings.js";
import { mistake, post, putPool } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { booksAhead } from "../lib/periods.js";
import { go, link, reload } from "../lib/router.js";
import { describeChanges } from "../lib/wording.js";
import { bullets, button } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";

/** The `config` and `plan` that a change starts from. */
export const newest = (pool) => pool.pending ?? pool;

/**
 * A change to come keeps its start. Otherwise, waiting spares one period's guarantee, which is
 * little use when many are on sale.
 */
export function usualStart({ config, pending }) {
  if (pending) return pending.from_date ?? "next_period";
  return booksAhead(config) ? "now" : "next_period";
}

export async function createPool(name, config) {
  // These could not reach the API as part of a URL.
  if (!name) throw mistake("pool", "Give the pool a name.");
  if (/\/|^\.\.?$/.test(name))
    throw mistake("pool", "Choose a name with no slash, and not only dots.");
  await putPool(name, config).catch((error) => {
    throw error.code === "pool_exists" ? mistake("pool", explain(error)) : error;
  });
  toast("The pool is ready for bookings.");
  go(link("pools", name));
}

/** `retry(theirs)` submits the form again, over the pool as someone else has left it. */
export async function changePool(pool, config, effective, warnings, retry) {
  function onConflict(theirs) {
    const archived = theirs.archived && !pool.archived;
    const content = h(
      "div.stack.tight",
      { tabindex: -1 },
      h(
        "p",
        h("strong", archived ? "Someone has archived this pool." : "Someone else saved first."),
        " Your changes are not saved.",
      ),
      bullets(describeChanges(newest(pool).config, newest(theirs).config)),
      h(
        "div.actions",
        button("Load their version", reload),
        button(archived ? "Reopen it with mine…" : "Replace it with mine…", () => retry(theirs)),
      ),
    );
    fill(warnings, notice("warn", content));
    document.querySelector("dialog")?.close();
    content.focus();
  }
  const plan = await post("/admin/plans", config);
  const labels = [pool.archived ? "Save and reopen" : "Save changes", "Save anyway"];
  const wording = { title: "Save these settings?", labels };
  await reviewSettings(pool, { config, plan, effective }, wording, onConflict);
}
