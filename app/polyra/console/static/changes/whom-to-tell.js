// What clearing a date did to each customer. The tab keeps it until the reader is done with it.

import { own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { promiseOf } from "../lib/periods.js";
import { confirmAction } from "../ui/dialog.js";
import { button, card, className } from "../ui/parts.js";
import { longTable, printButton } from "../ui/printing.js";

const PREFIX = "polyra.tell ";
const WHY_LEFT = {
  protected: "the places left that day are kept for dearer classes. Move again with the override",
  closed: "that day is not on sale to it. Choose another, or move again with the override",
};
const NO_ROOM = "there is no room that day. Choose another, or cancel it";

const unsaved = new Map(); // lists too long for the browser's storage
const keyOf = (pool, date) => `${PREFIX}${date} ${pool.name}`;

/** Each has an `id` and an `outcome`: "move", "cancel", "reseated" or "left". */
export function toTell(pool, date) {
  const key = keyOf(pool, date);
  return unsaved.get(key) ?? JSON.parse(sessionStorage.getItem(key)) ?? [];
}

export function noteWhomToTell(pool, date, action, { done, reseated, left }) {
  const line = (outcome) => (booking) => ({
    outcome,
    id: booking.id,
    reference: booking.reference,
    class: booking.class,
    promise: promiseOf(pool, booking),
  });
  const latest = [
    ...done.map(line(action)),
    ...reseated.map(line("reseated")),
    ...left.map((each) => ({ ...each, outcome: "left" })),
  ];
  const ids = new Set(latest.map(({ id }) => id));
  const all = [...toTell(pool, date).filter(({ id }) => !ids.has(id)), ...latest];
  const key = keyOf(pool, date);
  try {
    sessionStorage.setItem(key, JSON.stringify(all));
    unsaved.delete(key);
  } catch {
    unsaved.set(key, all);
  }
}

export function whomToTell(pool, { date, toTell: all, bookings }, refresh) {
  // One that was left is named from the day's own list, and goes once someone has dealt with it.
  const here = new Map(bookings.map((each) => [each.id, each]));
  const rows = all
    .filter(({ id, outcome }) => outcome !== "left" || here.has(id))
    .map((each) => ({ ...here.get(each.id), ...each }));
  if (!rows.length) return null;
  const affected = rows.filter(({ outcome }) => ["move", "cancel"].includes(outcome));
  const columns = [
    ["Order", (each) => each.reference || h("code.muted", each.id), "lead"],
    ["Class", (each) => className(pool.config, each.class), "snug"],
    ["What happened", describe, "wide"],
  ];
  return card(
    {
      title: "Whom to tell",
      subtitle: `${count(affected.length, "customer")} to tell. Polyra does not tell them, and only this tab keeps the list.`,
      action: [
        printButton("whom to tell"),
        button("Done…", () => askToForget(keyOf(pool, date), refresh)),
      ],
    },
    longTable("Whom to tell", columns, rows),
  );
}

function describe({ outcome, promise, reason }) {
  if (outcome === "move") return [h("strong", "Moved"), `: ${promise}`];
  if (outcome === "cancel") return [h("strong", "Cancelled"), `. It was: ${promise}`];
  if (outcome === "reseated")
    return `No need to tell: served on another day, as promised. ${promise}`;
  return [h("strong.shut", "Still here"), `: ${own(WHY_LEFT, reason) ?? NO_ROOM}.`];
}

function askToForget(key, refresh) {
  confirmAction({
    title: "Put this list away?",
    body: h("p", "It cannot be shown again. Each booking’s own history still says what happened."),
    label: "Put it away",
    action() {
      forget(key);
      return refresh();
    },
  });
}

function forget(key) {
  unsaved.delete(key);
  sessionStorage.removeItem(key);
}

addEventListener("signedout", () => {
  for (const key of [...unsaved.keys(), ...Object.keys(sessionStorage)])
    if (key.startsWith(PREFIX)) forget(key);
});
