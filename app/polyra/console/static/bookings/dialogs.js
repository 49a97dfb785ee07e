// Make, change or cancel one booking.

import { post } from "../lib/api.js";
import { dateOf, zoneOf } from "../lib/dates.js";
import { h, randomId } from "../lib/dom.js";
import { refused } from "../lib/errors.js";
import { promiseOf } from "../lib/periods.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { notice, toast } from "../ui/states.js";
import { orderFields } from "./order-fields.js";

export const REASONS = {
  full: "There was no room.",
  protected: "The places left were kept for customers who pay more.",
  closed: "That time was not on sale.",
};
const OTHER_WAYS = {
  full: ", or join the waiting list",
  protected: ", override, or join the waiting list",
};
export const TELL_THEM = "Polyra tells neither the customer nor the driver.";

const named = ({ reference }) => (reference ? `“${reference}”` : "this booking");
const isDispatched = ({ status }) => status === "served";
const dispatchedNotice = (booking) =>
  isDispatched(booking) && notice("info", `This corrects its dispatch list. ${TELL_THEM}`);

/** `start` may give the `date` to show, and the `id` of a period to choose. */
export function askToBook(pool, start, onDone) {
  const reference = h("input", { autocomplete: "off" });
  const order = orderFields(pool, start);
  // Pressing again after a lost answer must not book twice.
  let key = randomId();
  async function action() {
    const body = { pool: pool.name, reference: reference.value.trim() || null, ...order.read() };
    let booking = await post("/arrivals", body, { "Idempotency-Key": key });
    if (booking.status === "rejected") {
      key = randomId();
      order.refresh();
      const ways = (!body.wait && OTHER_WAYS[booking.reason]) || "";
      throw refused(`Not booked. ${REASONS[booking.reason]} Choose another time or class${ways}.`);
    }
    // There was room after all, and the customer is still on the phone.
    if (booking.status === "held") booking = await post(`/arrivals/${booking.id}/confirm`);
    const waits = booking.status === "waitlisted";
    toast(waits ? "Not booked: on the waiting list." : `Booked. ${promiseOf(pool, booking)}.`);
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
    const wanted = order.read();
    if (!wanted) return;
    const changed = await post(`/arrivals/${booking.id}/change`, wanted);
    toast(`Changed. ${promiseOf(pool, changed)}.`);
    await onDone(changed);
  }
  const body = [
    h("p.muted", `Now: ${promiseOf(pool, booking)}. If there is no room, it stays as it is.`),
    dispatchedNotice(booking),
    order.element,
  ];
  const title = `Change ${named(booking)}`;
  confirmAction({ title, body, label: "Save change", wide: true, action });
}

/** For a customer who takes up a hold, or the waiting list's offer, on the phone. */
export function askToConfirm(pool, booking, onDone) {
  confirmAction({
    title: `Confirm ${named(booking)}?`,
    body: h("p", `${promiseOf(pool, booking)}. It no longer lapses. Polyra takes no payment.`),
    label: "Confirm booking",
    async action() {
      const confirmed = await post(`/arrivals/${booking.id}/confirm`);
      toast("The booking is confirmed.");
      await onDone(confirmed);
    },
  });
}

export function askToCancel(pool, booking, onDone) {
  const freed = isDispatched(booking) ? "" : " Its place is offered to other customers at once.";
  const effect =
    booking.status === "waitlisted"
      ? "It leaves the waiting list, and loses its turn."
      : `${promiseOf(pool, booking)}.${freed}`;
  confirmAction({
    title: `Cancel ${named(booking)}?`,
    body: [h("p", `${effect} This cannot be undone.`), dispatchedNotice(booking)],
    label: "Cancel booking",
    danger: true,
    async action() {
      const body = isDispatched(booking) ? { override: true } : undefined;
      const cancelled = await post(`/arrivals/${booking.id}/cancel`, body);
      toast("The booking is cancelled.");
      await onDone(cancelled);
    },
  });
}
