// A week of delivery windows, priced for the kind of delivery that the shopper has picked.

import { make, paragraph, span, whileBusy } from "./parts.js";
import { dayOfMonth, hours, neededFor, price, takings, titled, weekday, when } from "./wording.js";

let picked; // the option's name, kept from one showing to the next

export function pickOption(name) {
  picked = name;
}

/** An order keeps its own kind of delivery at its own price, even if the shop has withdrawn it. */
function withOwn(options, order) {
  const own = { name: order.class, fee: Number(order.reward) };
  return options.some(({ name }) => name === own.name)
    ? options.map((each) => (each.name === own.name ? { ...each, ...own } : each))
    : [{ ...own, withdrawn: true }, ...options];
}

/** `choose` is given an option and a window. `order` is the one being changed, if any. */
export function weekPicker({ options: onSale, days, by_value }, choose, order) {
  const options = order ? withOwn(onSale, order) : onSale;
  if (!days.length) return [paragraph("notice warn", "No delivery windows are on sale.")];
  const grid = make("div", { className: "week" });
  const pick = (option) => {
    picked = option.name;
    const button = (slot) => slotButton(slot, option, choose, order);
    grid.replaceChildren(...days.map(({ windows }) => dayGroup(windows, button)));
  };
  const first = options.find(({ name }) => name === picked) ?? options[options.length >> 1];
  pick(first);
  const hint = paragraph(
    "muted small",
    by_value
      ? "A busy window shows the basket that would get it. A heavy basket needs more of the van. Pick one that you cannot have, to join its waiting list."
      : "A window that is full may have room for a dearer delivery. Pick it to see, or to join its waiting list.",
  );
  const legend = make("legend", { className: "visually-hidden" }, "Kind of delivery");
  const choices = options.map((each) =>
    optionChoice(each, pitch(each, options, by_value), each === first, pick),
  );
  return [make("fieldset", { className: "options" }, legend, ...choices), grid, hint];
}

function optionChoice(option, about, checked, pick) {
  const radio = { type: "radio", name: "option", checked, onchange: () => pick(option) };
  return make(
    "label",
    { className: "option" },
    make("input", radio),
    make("strong", {}, titled(option.name)),
    make("strong", {}, price(option.fee)),
    span("muted small", about),
  );
}

function pitch({ fee, patience, withdrawn }, options, byValue) {
  if (withdrawn) return "As you ordered it";
  if (patience === "same_day") return "Your window, or later that day";
  if (patience) return "Your window, or a later one";
  const dearest = options.length > 1 && options.every((other) => other.fee <= fee);
  if (!dearest) return "In your window";
  return byValue ? "Needs the smallest basket" : "Gets the last places";
}

function dayGroup(windows, button) {
  const { starts_at } = windows[0];
  const date = span("muted", dayOfMonth(starts_at));
  const heading = make("h3", {}, weekday(starts_at), " ", date);
  return make("div", { className: "day" }, heading, ...windows.map(button));
}

/** A full window can still be pressed, so that Polyra hears of the customers who wanted it. */
function slotButton(slot, option, choose, order) {
  const yours = order?.period_id === slot.id && order.class === option.name;
  const open = option.withdrawn ? slot.open.length > 0 : slot.open.includes(option.name);
  const needed = neededFor(slot, option);
  const refusal = needed ? `Spend ${takings(needed)}` : "Full";
  const label = yours ? "Yours" : open ? price(option.fee) : refusal;
  const element = make(
    "button",
    {
      type: "button",
      className: `slot ${yours ? "yours" : open ? "open" : needed ? "busy" : "full"}`,
      ariaLabel: `${when(slot)} ${label}`,
    },
    span("hours", hours(slot)),
    " ",
    make("strong", {}, label),
  );
  element.onclick = () => whileBusy(element, () => choose(option, slot));
  return element;
}
