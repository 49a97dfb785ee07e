// Labelled controls, and the API's errors placed beside them.

import { h, newId } from "../lib/dom.js";
import { explainField } from "../lib/errors.js";
import { whileBusy } from "./states.js";

/** `path` is the field's name in the API's errors, such as `classes[0].reward`. */
export function field(label, control, { path, hint } = {}) {
  control.id = newId();
  const help = hint && h("p.hint", { id: newId() }, hint);
  const error = errorSlot();
  control.setAttribute("aria-describedby", [error.id, help?.id].join(" ").trim());
  return h(
    "div.field",
    { "data-path": path },
    h("label", { for: control.id }, label),
    control,
    error,
    help,
  );
}

/** Controls that can be wrong together, such as two classes with one name. */
export function group(path, ...content) {
  return h("div.group", { "data-path": path }, content, errorSlot());
}

/** A text box that keeps `model[key]` up to date. */
export function bound(model, key, attributes) {
  const oninput = ({ target }) => (model[key] = target.value);
  return h("input", { value: model[key], autocomplete: "off", ...attributes, oninput });
}

/** `options` are [value, text] pairs. */
export function select(options, chosen, attributes = {}) {
  const option = ([value, text]) => h("option", { value, selected: value === chosen }, text);
  return h("select", attributes, options.map(option));
}

/** A list that keeps `model[key]` up to date. */
export function boundSelect(model, key, options) {
  return select(options, model[key], { oninput: ({ target }) => (model[key] = target.value) });
}

export function checkbox(label, checked, onChange) {
  const oninput = ({ target }) => onChange(target.checked);
  return h("label.check", h("input", { type: "checkbox", checked, oninput }), label);
}

/** Radio buttons from `{value: [title, description]}`. Lists that share a `name` are one choice. */
export function choices(legend, options, chosen, onChoose, name = newId()) {
  const choice = ([value, [title, description]]) =>
    h(
      "label.choice",
      h("input", {
        type: "radio",
        name,
        value,
        checked: value === chosen,
        oninput: () => onChoose(value),
      }),
      h("span", h("strong", title), " ", h("span.hint", description)),
    );
  return h(
    "fieldset.choices",
    h("legend.visually-hidden", legend),
    Object.entries(options).map(choice),
  );
}

export function form(onSubmit, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return h("form", { novalidate: true, onsubmit }, content);
}

/** A form whose `action` runs once at a time. `layout(problems)` places the slot for refusals. */
export function actionForm(button, action, layout) {
  const problems = h("div");
  async function attempt() {
    showErrors(element, []);
    try {
      await action();
    } catch (error) {
      if (!error.errors?.length || showErrors(element, error.errors).length) throw error;
      focusFirstError(element);
    }
  }
  const element = form(() => whileBusy(button, problems, attempt), layout(problems));
  return element;
}

/** Show each error beside the closest field. Returns those that belong to none. */
export function showErrors(root, errors, { spareEmpty = false } = {}) {
  for (const slot of root.querySelectorAll(".field-error")) slot.textContent = "";
  for (const each of root.querySelectorAll("[aria-invalid]")) each.removeAttribute("aria-invalid");
  const holders = [...root.querySelectorAll("[data-path]")].sort(
    (a, b) => b.dataset.path.length - a.dataset.path.length,
  );
  return errors.filter((error) => {
    const path = error.field;
    if (path.endsWith(".[key]")) return false; // a class's name, already marked in its own row
    const holder = holders.find(({ dataset }) => within(path, dataset.path));
    if (!holder) return true;
    const control = holder.querySelector(":scope > :is(input, select)");
    if (spareEmpty && control?.value === "") return false;
    control?.setAttribute("aria-invalid", "true");
    holder.querySelector(":scope > .field-error").textContent = explainField(error);
    return false;
  });
}

export function focusFirstError(root) {
  const holder = root.querySelector(".field-error:not(:empty)")?.parentElement;
  holder?.closest("details")?.setAttribute("open", "");
  holder?.querySelector("input, select, button")?.focus();
  holder?.scrollIntoView({ block: "center" });
}

const errorSlot = () => h("p.field-error", { id: newId() });
const within = (path, outer) => `${path}.`.startsWith(`${outer}.`) || path.startsWith(`${outer}[`);
