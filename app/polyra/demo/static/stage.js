// The card in which each step of an order is shown.

import { byId, make } from "./parts.js";

let countdown;

export function show(title, ...content) {
  clearInterval(countdown);
  byId("delivery-title").textContent = title;
  byId("message").hidden = true;
  byId("delivery").replaceChildren(...content);
}

export function say(tone, ...content) {
  const message = Object.assign(byId("message"), { hidden: false, className: `notice ${tone}` });
  message.replaceChildren(...content.filter(Boolean));
}

export const focusStep = () => byId("delivery-title").focus();

/** Runs `look` every few seconds, until the next `show`. */
export function keepLooking(look) {
  countdown = setInterval(look, 3000);
}

/** Call it after `show`, which stops the last one. */
export function countDown(clock, seconds, ended) {
  const ends = Date.now() + Math.max(seconds, 1) * 1000;
  const tick = () => {
    const left = Math.max(Math.ceil((ends - Date.now()) / 1000), 0);
    clock.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    if (left) return;
    clearInterval(countdown);
    ended();
  };
  countdown = setInterval(tick, 250);
  tick();
}

export const actions = (...buttons) => make("div", { className: "actions" }, ...buttons);
