// Make, change or cancel one booking.

import { Problem, post } from "../lib/api.js";
import { dateOf, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { promiseOf } from "../lib/periods.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { toast } from "../ui/states.js";
import { orderFields } from "./order-fields.js";

export const REASONS = {
  full: "There was no room.",
  protected: "The places left were kept for customers who pay more.",
  closed: "That time was not on sale.",
};

const named = ({ reference }) => (reference ? `“${reference}”` : "this booking");
const freshKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** `start` may give the `date` to show, and the `id` of a period to choose. */
export function askToBook(pool, start, onDone) {
  const reference = h("input", { autocomplete: "off" });
  const order = orderFields(pool, start);
  // Pressing again after a lost answer must not book twice.
  let key = freshKey();
  async function action() {
    const body = { pool: pool.name, reference: reference.value.trim() || null, ...order.read() };
    const booking = await post("/arrivals", body, { "Idempotency-Key": key }).catch((error) => {
      if (error.code !== "idempotency_key_reused") throw error;
      throw new Problem({
        detail: "Your first try was saved after all. Go back, and find it under Bookings.",
      });
    });
    if (booking.decision === "rejected") {
      key = freshKey();
      order.refresh();
      throw new Problem({
        detail: `Not booked. ${REASONS[booking.reason]} Choose another time or class.`,
      });
    }
    toast(`Booked. ${promiseOf(pool, booking)}.`);
    await onDone(booking);
  }
  const body = [
    field("Order number", reference, {
      path: "reference",
      hint: "Or the customer’s name, to find it by later.",
    }),
    order.element,
  ];
  confirmAction({ title: `New booking in ${pool.name}`, body, label: "Book", wide: true, action });
}

export function askToChange(pool, booking, onDone) {
  const date = booking.date ?? (booking.starts_at && dateOf(booking.starts_at, zoneOf(pool)));
  const order = orderFields(pool, { date, id: booking.period_id, booking });
  async function action() {
    const wanted = Object.entries(order.read()).filter(
      ([name, value]) => value !== undefined && value !== booking[name],
    );
    if (!wanted.length) return;
    const changed = await post(`/arrivals/${booking.id}/change`, Object.fromEntries(wanted));
    toast(`Changed. ${promiseOf(pool, changed)}.`);
    await onDone(changed);
  }
  const body = [
    h("p.muted", `Now: ${promiseOf(pool, booking)}. If there is no room, it stays as it is.`),
    order.element,
  ];
  confirmAction({
    title: `Change ${named(booking)}`,
    body,
    label: "Save change",
    wide: true,
    action,
  });
}

export function askToCancel(pool, booking, onDone) {
  confirmAction({
    title: `Cancel ${named(booking)}?`,
    body: h(
      "p",
      `${promiseOf(pool, booking)}. Its place is offered to other customers at once. This cannot be undone.`,
    ),
    label: "Cancel booking",
    danger: true,
    async action() {
      const cancelled = await post(`/arrivals/${booking.id}/cancel`);
      toast("The booking is cancelled.");
      await onDone(cancelled);
    },
  });
}
