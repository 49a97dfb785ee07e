// Ask before doing something, with whatever fields it needs.

import { h, newId, rememberFocus } from "../lib/dom.js";
import { actionForm } from "./fields.js";

/** The dialog stays open, and says why, if `action` fails. `afterwards` runs once it has closed. */
export function confirmAction({
  title,
  body,
  label,
  danger = false,
  wide = false,
  action,
  afterwards,
}) {
  const id = newId();
  const restoreFocus = rememberFocus(); // what opened the dialog may be drawn again meanwhile
  const proceed = h("button.button", { class: danger ? "danger" : "primary" }, label);
  const back = h("button.button", { type: "button", onclick: close }, "Go back");
  async function act() {
    await action?.();
    close();
    afterwards?.();
  }
  const question = actionForm(proceed, act, (problems) =>
    h(
      "div.stack.tight",
      h("h2", { id }, title),
      body,
      problems,
      h("div.actions.end", back, proceed),
    ),
  );
  // The `close` event comes a moment later, and a key pressed meanwhile would be lost.
  function close() {
    if (!dialog.isConnected) return;
    dialog.close();
    dialog.remove();
    if (document.activeElement === document.body) restoreFocus();
  }
  const dialog = h(
    "dialog.card",
    { "aria-labelledby": id, class: wide && "wide", onclose: close },
    question,
  );
  document.body.append(dialog);
  dialog.showModal();
}
