// An order's life: choose a window, hold it, pay, and change or cancel it.

import { showBasket, total } from "./basket.js";
import { amend, forgetOrder, hold, savedOrder } from "./orders.js";
import { ask, button, make, paragraph } from "./parts.js";
import { actions, countDown, focusStep, say, show } from "./stage.js";
import { pickOption, weekPicker } from "./week.js";
import { adoptPool, price, titled, when } from "./wording.js";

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
    adoptPool(await ask("GET", "week"));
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

/** The week: for a new order, or to move `order` to. */
async function offer(order) {
  if (!order) forgetOrder();
  const week = await ask("GET", "week");
  adoptPool(week);
  const picker = weekPicker(week, (...wish) => attempt(() => choose(...wish, order)), order);
  if (order) {
    const kept = paragraph("muted", `You keep ${when(order)} until another is yours.`);
    show("Change your delivery", kept, ...picker, actions(step("", "Keep my delivery", resume)));
  } else {
    show("Choose a delivery", ...picker);
  }
  showBasket(order);
  return week;
}

async function choose(option, slot, order) {
  if (!order) {
    const held = await hold(option, slot);
    return held.status === "rejected" ? refuse(option, slot) : showOrder(held);
  }
  if (order.period_id === slot.id && order.class === option.name) return resume();
  try {
    const other = option.name === order.class ? undefined : option.name;
    await showOrder(await amend(order, "change", { option: other, window: slot.id }));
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
  say(
    "warn",
    `${when(slot)} is full${other ? ` for ${titled(option.name)} delivery` : ""}.`,
    other && step("", `Take it as ${titled(other.name)}, ${price(other.fee)}`, take),
  );
}

async function showOrder(order) {
  if (order.status === "expired" || order.status === "cancelled") {
    await offer();
    if (order.status === "expired") return say("warn", OUTDATED.hold_expired);
    return say("", "Your order is cancelled, and its place is free again.");
  }
  showBasket(order);
  pickOption(order.class);
  const act = (action) => async () => showOrder(await amend(order, action));
  const change = step("", "Change delivery", () => offer(order));
  const another = step("", "Start another order", () => offer());
  if (order.status === "held") {
    const clock = make("strong", { role: "timer" });
    const pay = step("primary", `Pay ${price(total(order))}`, act("pay"));
    const more = step("quiet", "Hold it longer", act("extend"));
    show(
      "Your delivery is held",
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

function askToCancel(order, cancel) {
  show(
    "Cancel this order?",
    promise(order, "", paragraph("muted", "Someone else can then take your place.")),
    actions(step("primary", "Keep my delivery", resume), step("danger", "Yes, cancel it", cancel)),
  );
}

let busy = false;

/** Runs what the shopper asked for, one thing at a time, and moves focus to its result. */
async function attempt(work) {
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
  focusStep();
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
