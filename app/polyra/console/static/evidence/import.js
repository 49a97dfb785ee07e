// Import the orders that a shop has taken already: say what will happen, and then book them.

import { poolPath } from "../lib/api.js";
import { dayRange } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { count, number } from "../lib/format.js";
import { link } from "../lib/router.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { notice } from "../ui/states.js";
import { withLabels } from "./column-fields.js";
import { fileSteps } from "./file-steps.js";

const PURPOSE =
  "Polyra books every order in the file that is still to come, even where there is no room. It skips any order number that this pool has accepted before, so you can import the same file again.";

export function importPage(pool, signal) {
  const path = poolPath(pool.name, "import");
  const { picker, steps } = fileSteps(pool, { signal, forImport: true, use });

  async function use(options, send) {
    const plan = await send(path, { ...options, dry_run: true });
    if (!plan.booked) return showBelow("There is nothing to book", plan);
    confirmAction({
      title: `Book ${count(plan.booked, "order")}?`,
      body: account(plan),
      label: "Book the orders",
      wide: plan.left_count > 0,
      async action() {
        const done = await send(path, options);
        const calendar = h("a", { href: link("pools", pool.name) }, "See the bookings");
        const title = `Polyra has booked ${count(done.booked, "order")}`;
        fill(steps, card({ title }, h("div", { role: "status" }, account(done)), h("p", calendar)));
      },
    });
  }

  /** The columns stay, since one of them may be the cause. */
  function showBelow(title, plan) {
    steps.children[1]?.remove();
    steps.append(card({ title }, h("div", { role: "status" }, account(plan))));
    steps.lastChild.scrollIntoView({ block: "nearest" });
  }

  const hint = "A CSV or Excel export with order numbers. Polyra asks before it books anyone.";
  return [
    card(
      { title: "Import the orders to come" },
      h("p.muted.prose", PURPOSE),
      field("File of orders", picker, { hint }),
      h("p.small", h("a", { href: link("pools", pool.name, "orders") }, "Upload past orders")),
    ),
    steps,
  ];
}

function account(result) {
  const { from, to, left, left_count, notes } = result;
  const counted = [
    ["With no room, and served all the same", result.overbooked],
    ["Skipped, as this pool has accepted them before", result.already_accepted],
    ["Skipped, as their time has passed", result.past],
    ["Skipped, as they were cancelled", result.cancelled],
    ["Rows that could not be read", result.skipped_rows],
  ];
  const line = ({ reference, reason }) =>
    h("li", h("strong", reference), `: ${sentence(withLabels(reason))}`);
  const some = left.length < left_count ? ` These are the first ${number(left.length)}.` : "";
  const missed = `${count(left_count, "order")} still to come cannot be booked.${some}`;
  return h(
    "div.stack.tight",
    from && h("p", `They are for ${dayRange(from, to)}.`),
    counted.map(([what, orders]) => orders > 0 && h("p", `${what}: ${number(orders)}.`)),
    left_count > 0 && [notice("warn", missed), h("ul", left.map(line))],
    notes.map((note) => h("p.hint", sentence(withLabels(note)))),
  );
}
