// The shopper's one order, on the shop's server.

import { basket } from "./basket.js";
import { ask } from "./parts.js";

const ORDER = "polyra.demo.order";
const attempts = new Map();

export const forgetOrder = () => sessionStorage.removeItem(ORDER);
export const amend = (order, action, body) => ask("POST", `orders/${order.id}/${action}`, body);

export async function savedOrder() {
  const id = sessionStorage.getItem(ORDER);
  return id && ask("GET", `orders/${id}`);
}

/** Asking again after a lost answer holds one place. A full window is asked for only once. */
export async function hold(option, slot, wait = false) {
  const shownOpen = slot.open.includes(option.name);
  const wish = JSON.stringify([option.name, slot.id, basket(), shownOpen]);
  if (!attempts.has(wish)) attempts.set(wish, randomToken());
  const body = { option: option.name, window: slot.id, basket: basket(), wait };
  const order = await ask("POST", "orders", { ...body, attempt: attempts.get(wish) });
  if (order.status !== "rejected") sessionStorage.setItem(ORDER, order.id);
  if (order.status !== "rejected" || shownOpen || wait) attempts.delete(wish);
  return order;
}

const randomToken = () =>
  [...crypto.getRandomValues(new Uint8Array(16))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
