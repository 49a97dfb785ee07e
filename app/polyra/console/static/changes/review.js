// Show what a change would touch, and make it only as it was shown.

import { nullOn } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { refused } from "../lib/errors.js";
import { confirmAction } from "../ui/dialog.js";
import { touchedCustomers, touchedPeriods } from "./touched.js";

const OVERTAKEN = "Bookings changed while this was open, so nothing was done. Read it again.";
export const NEEDS_FORCE = ["capacity_below_promises", "periods_have_bookings"];

/**
 * `preview` came from `ask()`, and `intro(preview)` goes above it. `save(force)` makes the change.
 * `labels` are for a change that breaks no promise, and for one that does.
 */
export function review(pool, { title, labels, preview, ask, intro, save }) {
  const body = h("div.stack.tight.small");
  const label = h("span");
  let shown;
  function show(latest) {
    shown = latest;
    fill(body, intro(shown), touchedPeriods(pool, shown), touchedCustomers(pool, shown));
    fill(label, labels[Number(shown.needs_force)]);
  }
  function showAgain(latest) {
    show(latest);
    throw refused(OVERTAKEN);
  }

  async function action() {
    // Force would overrule any number of promises, so it is sent only for those that were read.
    // A newer version is for `save` to deal with: it may be this very change, with its answer lost.
    const latest = shown.needs_force && (await ask().catch(nullOn("nothing_pending")));
    if (latest?.version === shown.version && broken(latest) !== broken(shown)) showAgain(latest);
    await save(shown.needs_force).catch(async (error) => {
      if (!NEEDS_FORCE.includes(error.code)) throw error;
      showAgain(await ask());
    });
  }

  show(preview);
  confirmAction({ title, body, label, wide: true, action });
}

const broken = ({ booked }) =>
  JSON.stringify(
    booked
      .filter((each) => each.needs_force)
      .map(({ id, orders, shortfall, bookings }) => [id, orders, shortfall, bookings]),
  );
