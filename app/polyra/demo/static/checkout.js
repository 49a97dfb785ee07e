// An order's life: choose a window, hold it, pay, and change or cancel it.

import {
  adoptShelf,
  basket,
  groceries,
  saveBasket,
  savedBasket,
  showBasket,
  total,
} from "./basket.js";
import { amend, forgetOrder, hold, savedOrder } from "./orders.js";
import { ask, button, make, paragraph } from "./parts.js";
import { actions, countDown, focusStep, keepLooking, say, show } from "./stage.js";
import { pickOption, weekPicker } from "./week.js";
import { adoptPool, neededFor, price, takings, titled, when } from "./wording.js";

const OUTDATED = {
  hold_expired: "Your hold has ended, and nothing was booked. Choose again.",
  booking_cancelled: "This order was cancelled.",
  booking_not_found: "The shop has no record of that order.",
  already_served: "The cut-off has passed, and your order is being packed.",
  unknown_class: "That kind of delivery is not offered any more.",
  unknown_period: "That window is not offered any more.",
};

/** Shows the order in progress, as the service has it now, or else the week. */
export async function resume() {
  try {
    await readWeek();
    const order = await savedOrder();
    await (order ? showOrder(order) : offer());
  } catch (error) {
    if (error.code === "booking_not_found") {
      forgetOrder();
      return resume();
    }
    if (error.code === "demo_starting") return setTimeout(resume, 500);
    show("Deliveries are unavailable", actions(step("primary", "Try again", resume)));
    say("bad", error.message);
    showBasket();
  }
}

async function readWeek() {
  const query = new URLSearchParams((savedBasket() ?? []).map((count) => ["basket", count]));
  const week = await ask("GET", `week?${query}`);
  adoptPool(week);
  adoptShelf(week);
  return week;
}

/** The week: for a new order, or to move `order` to. */
async function offer(order) {
  if (!order) forgetOrder();
  const week = await readWeek();
  const picker = weekPicker(week, (...wish) => attempt(() => choose(...wish, order)), order);
  if (order) {
    const kept = paragraph("muted", `You keep ${when(order)} until another is yours.`);
    show("Change your delivery", kept, ...picker, actions(step("", "Keep my delivery", resume)));
  } else {
    show("Choose a delivery", ...picker);
  }
  showBasket(order, order ? null : refill);
  return week;
}

/** Presses count at once. The week follows, and always ends on the basket as it is. */
async function refill(counts) {
  saveBasket(counts);
  showBasket(null, refill);
  if (busy) return;
  await attempt(async () => {
    for (let shown; shown !== String(basket()); ) {
      shown = String(basket());
      await offer();
    }
  }, false);
}

/** A held order's basket changes only if its window would take the new one. */
async function refillHeld(order, counts) {
  try {
    const changed = await amend(order, "change", { basket: counts });
    saveBasket(counts);
    await showOrder(changed);
  } catch (error) {
    if (error.code !== "no_room") throw error;
    say("warn", "Your window has no room for that basket, so your order is as it was.");
  }
}

async function choose(option, slot, order) {
  if (!order) {
    showBasket(); // fixed, while it is being sent
    const held = await hold(option, slot).finally(() => showBasket(null, refill));
    return held.status === "rejected" ? refuse(option, slot) : showOrder(held);
  }
  if (order.period_id === slot.id && order.class === option.name) return resume();
  try {
    const other = option.name === order.class ? undefined : option.name;
    await showOrder(
      await amend(order, "change", { option: other, window: slot.id, basket: basket() }),
    );
    say("good", "Your delivery is changed.");
  } catch (error) {
    if (error.code !== "no_room") throw error;
    await refuse(option, slot, order);
  }
}

/** Offers the same window as the cheapest kind of delivery that still has room in it. */
async function refuse(option, { id, ...times }, order) {
  const { days, options } = await offer(order);
  const slot = days.flatMap(({ windows }) => windows).find((each) => each.id === id);
  if (!slot) return say("warn", `Orders have closed for ${when(times)}.`);
  const open = options.filter(({ name }) => name !== option.name && slot.open.includes(name));
  const [other] = open.sort((a, b) => a.fee - b.fee);
  const take = () => choose(other, slot, order);
  const needed = neededFor(slot, option);
  const why = needed
    ? `is busy. A basket of ${takings(needed)} would get it: ${price(needed - groceries())} more than yours`
    : `is full${other ? ` for ${titled(option.name)} delivery` : ""}`;
  async function wait() {
    const entry = await hold(option, slot, true);
    if (entry.status !== "rejected") return showOrder(entry);
    say("warn", `There is no waiting list for ${when(slot)}. Choose another window.`);
  }
  say(
    "warn",
    `${when(slot)} ${why}.`,
    other && step("", `Take it as ${titled(other.name)}, ${price(other.fee)}`, take),
    !order && step("", "Join the waiting list", wait),
  );
}

/** `waited` if it was on the waiting list when the shopper last saw it. */
async function showOrder(order, waited = false) {
  if (order.status === "expired" || order.status === "cancelled") {
    await offer();
    if (waited) return say("", "You are no longer on the waiting list, and nothing was booked.");
    if (order.status === "expired") return say("warn", OUTDATED.hold_expired);
    return say("", "Your order is cancelled, and its place is free again.");
  }
  const refillOwn = (counts) => attempt(() => refillHeld(order, counts), false);
  showBasket(order, order.status === "held" && refillOwn);
  pickOption(order.class);
  if (order.status === "waitlisted") return showWaiting(order);
  const act = (action) => async () => showOrder(await amend(order, action));
  const change = step("", "Change delivery", () => offer(order));
  const another = step("", "Start another order", () => offer());
  if (order.status === "held") {
    const clock = make("strong", { role: "timer" });
    const pay = step("primary", `Pay ${price(total(order))}`, act("pay"));
    const more = step("quiet", "Hold it longer", act("extend"));
    show(
      waited ? "A place has come free for you" : "Your delivery is held",
      promise(order, "", paragraph("muted", "Nobody else can take your place for ", clock, ".")),
      actions(pay, change, more, step("quiet", "Give it up", act("cancel"))),
      paragraph("muted small", "This is a demo: it asks for no card, and takes no money."),
    );
    countDown(clock, order.seconds_left, resume);
  } else if (order.status === "booked") {
    const cancel = step("quiet", "Cancel this order", () => askToCancel(order, act("cancel")));
    show("Order paid", promise(order, "good", reference(order)), actions(change, another, cancel));
  } else {
    show("Order sent to the vans", promise(order, "good", reference(order)), actions(another));
  }
}

function showWaiting(order) {
  async function look() {
    const latest = await savedOrder();
    if (latest.status === "waitlisted") return true;
    await showOrder(latest, true);
    focusStep();
  }
  async function makeRoom() {
    const { cancelled } = await amend(order, "make-room");
    if (!(await look())) return;
    const kept = "One has cancelled, but that is not yet room for your order. Try another.";
    say("", cancelled ? kept : "No generated shopper is left in that window.");
  }
  const leave = async () => showOrder(await amend(order, "cancel"), true);
  const note = "If a place comes free, it is held for you and shown here. You pay only then.";
  show(
    "You are on the waiting list",
    promise(order, "", paragraph("muted", note)),
    actions(
      step("primary", "Have another shopper cancel", makeRoom),
      step("quiet", "Leave the list", leave),
    ),
    paragraph("muted small", "This demo’s other shoppers cancel only when you ask them to."),
  );
  keepLooking(() => busy || look().catch(() => {})); // the next look may get through
}

function askToCancel(order, cancel) {
  show(
    "Cancel this order?",
    promise(order, "", paragraph("muted", "Someone else can then take your place.")),
    actions(step("primary", "Keep my delivery", resume), step("danger", "Yes, cancel it", cancel)),
  );
}

let busy = false;

/** Runs what the shopper asked for, one thing at a time, and can move focus to its result. */
async function attempt(work, moveFocus = true) {
  if (busy) return;
  busy = true;
  try {
    await work();
  } catch (error) {
    if (error.code in OUTDATED) await resume();
    say(error.code in OUTDATED ? "warn" : "bad", OUTDATED[error.code] ?? error.message);
  } finally {
    busy = false;
  }
  if (moveFocus) focusStep();
}

const step = (kind, label, work) => button(kind, label, () => attempt(work));
const reference = (order) =>
  paragraph("muted small", "Find it in the console as ", make("code", {}, order.reference), ".");

function promise(order, tone, note) {
  const span = order.latest_period_id === order.period_id ? "" : ", at any time in these hours";
  const kind = paragraph("", `${titled(order.class)} delivery${span}.`);
  const headline = paragraph("headline", when(order));
  return make("div", { className: `promise ${tone}` }, headline, kind, note);
}
