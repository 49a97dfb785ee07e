// Upload past orders: choose a file, confirm its columns, and get a recommendation.

import { get, nullOn, poolPath, request } from "../lib/api.js";
import { dayRange, moment, zoneOf } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { count, number } from "../lib/format.js";
import { link, reload } from "../lib/router.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { button, card } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { withLabels } from "./column-fields.js";
import { comparison } from "./comparison.js";
import { fileSteps } from "./file-steps.js";
import { importPage } from "./import.js";

const PURPOSE =
  "With last year’s orders, Polyra knows what to expect from the first day, and can recommend a setting. It books nobody, and keeps only counts: no names, addresses or order numbers.";

export async function uploadTab(pool, [page], signal) {
  if (page === "import") return importPage(pool, signal);
  const path = poolPath(pool.name, "history");
  const earlier = () => get(path).catch(nullOn("history_not_found"));
  const stored = await earlier();
  const summary = h("div", stored && storedOrders(pool, stored));
  const { picker, steps } = fileSteps(pool, { signal, use });

  async function use(options, send) {
    async function store() {
      fill(summary, storedOrders(pool, await send(path, options)));
      fill(steps, comparison(pool, signal));
      toast("The orders are uploaded.");
    }
    const before = await earlier(); // a colleague may have uploaded meanwhile
    if (!before) return store();
    const trial = { ...options, dry_run: true, accepted_only: false }; // the estimate is slow
    askToReplace(before, await send(path, trial), store);
  }

  const hint =
    "A CSV or Excel export with a row for each order, zipped or not, up to 128 MB. Polyra asks before it replaces an earlier upload.";
  return [
    card(
      { title: "Upload past orders" },
      h("p.muted.prose", PURPOSE),
      field("File of orders", picker, { hint }),
      summary,
      h(
        "p.small",
        "Going live? ",
        h("a", { href: link("pools", pool.name, "orders", "import") }, "Import the orders to come"),
        ".",
      ),
    ),
    steps,
  ];
}

const taught = ({ arrivals, learned_orders }) => learned_orders ?? arrivals;

function askToReplace(before, after, action) {
  confirmAction({
    title: `Replace ${count(taught(before), "order")} with ${number(taught(after))}?`,
    body: h(
      "p",
      `Polyra will forget the upload that covers ${dayRange(before.from, before.to)}, `,
      `and learn from this one, which covers ${dayRange(after.from, after.to)}. `,
      "To learn from both, upload them together in a zip.",
    ),
    label: "Replace the orders",
    danger: taught(after) < taught(before),
    action,
  });
}

function storedOrders(pool, stored) {
  const { from, to, uploaded_at, skipped_rows, notes = [] } = stored;
  return notice(
    "info",
    h(
      "div.card-head",
      h(
        "div.stack.close",
        h(
          "p",
          h("strong", `Polyra has learned from ${count(taught(stored), "order")}`),
          `, ${dayRange(from, to)}. `,
          uploaded_at && `Uploaded on ${moment(uploaded_at, zoneOf(pool))}. `,
          skipped_rows > 0 && `It left out ${count(skipped_rows, "row")} that it could not read.`,
        ),
        notes.map((note) => h("p.small", sentence(withLabels(note)))),
      ),
      button("Forget them…", () => askToForget(pool)),
    ),
  );
}

function askToForget(pool) {
  confirmAction({
    title: "Forget the uploaded orders?",
    body: h("p", "Polyra goes on learning from this pool’s own bookings."),
    label: "Forget the orders",
    danger: true,
    async action() {
      await request("DELETE", poolPath(pool.name, "history"));
      toast("The uploaded orders are forgotten.");
      reload();
    },
  });
}
