// The shopper's basket, which the tab keeps. The shop's server knows the prices and the weights.

import { byId, make, span } from "./parts.js";
import { price, titled } from "./wording.js";

const SAVED = "polyra.demo.basket";
let shelf = { products: [], usual: [], most: 0 };

export function adoptShelf(week) {
  shelf = week.shelf;
}

/** How many of each product; null until the shopper has changed it. */
export const savedBasket = () => JSON.parse(sessionStorage.getItem(SAVED));
export const saveBasket = (counts) => sessionStorage.setItem(SAVED, JSON.stringify(counts));
export const basket = () => savedBasket() ?? shelf.usual;

const added = (what) =>
  shelf.products.reduce((sum, each, index) => sum + each[what] * basket()[index], 0);
export const groceries = () => added("price");
export const total = (order) => groceries() + Number(order?.reward ?? 0);

const line = (label, amount, className = "") =>
  make("div", { className }, make("dt", {}, label), make("dd", {}, amount));

/** `order` is missing until a delivery is held. Without `change(counts)`, the basket is fixed. */
export function showBasket(order, change) {
  const focused = document.activeElement.ariaLabel;
  const product = (each, index) => {
    const count = basket()[index];
    const name = make(
      "dt",
      {},
      each.name,
      span("muted small", `${price(each.price)} · ${each.kg} kg`),
    );
    const amount = change ? stepper(each, index, change) : [`× ${count}`];
    return (
      (change || count > 0) &&
      make("div", { className: "product" }, name, make("dd", {}, ...amount))
    );
  };
  const weight = `${Number(added("kg").toFixed(2))} kg`;
  byId("basket").replaceChildren(
    ...shelf.products.map(product).filter(Boolean),
    line(`Groceries, ${weight}`, price(groceries()), "subtotal"),
    order
      ? line(`${titled(order.class)} delivery`, price(order.reward))
      : line("Delivery", "not chosen", "muted"),
    line("Total", price(total(order)), "total"),
  );
  const buttons = [...byId("basket").querySelectorAll("button")];
  buttons.find(({ ariaLabel }) => ariaLabel === focused)?.focus();
}

function stepper({ name }, index, change) {
  const step = (sign, word, by) => {
    const wanted = () => basket().map((count, at) => (at === index ? count + by : count));
    const allowed = () =>
      wanted()[index] >= 0 && wanted()[index] <= shelf.most && wanted().some(Boolean);
    const onclick = () => allowed() && change(wanted());
    const state = { ariaLabel: `${word}: ${name}`, ariaDisabled: allowed() ? null : "true" };
    return make("button", { type: "button", className: "button", onclick, ...state }, sign);
  };
  return [
    step("−", "One less", -1),
    span("count", String(basket()[index])),
    step("+", "One more", 1),
  ];
}
