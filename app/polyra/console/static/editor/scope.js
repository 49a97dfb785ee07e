// "All of them, or only these": the windows, zones or classes that a quota or a rule is for.
// A choice holds the form's own rows, so it follows a rename.

import { fill, h } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";
import { groupBy } from "../lib/lists.js";
import { checkbox, group } from "../ui/fields.js";
import { rowsOf, tidyName } from "./draft.js";

/** `model[kind]` is null for all, and `kind` is "windows", "zones" or "classes". */
export function scopeField(draft, model, kind, path) {
  const content = h("div.scope");
  const element = group(path, h("fieldset", h("legend", capitalised(kind)), content));
  const all = checkbox(`All ${kind}`, !model[kind], (on) => {
    model[kind] = on ? null : [];
  });
  let drawnFor;

  // One name can be several windows, with other hours on other days.
  const choice = ([name, rows]) =>
    checkbox(
      name || "(no name yet)",
      rows.some((row) => model[kind].includes(row)),
      (on) => {
        model[kind] = [...model[kind].filter((row) => !rows.includes(row)), ...(on ? rows : [])];
      },
    );

  function refresh() {
    const rows = rowsOf(draft, kind);
    const basis = JSON.stringify([!model[kind], rows.map(tidyName)]);
    if (basis !== drawnFor)
      fill(content, all, model[kind] && [...groupBy(rows, tidyName)].map(choice));
    drawnFor = basis;
    element.hidden = !rows.length && !model[kind];
  }
  refresh();
  return followsDraft(element, refresh);
}

/** `refresh` runs after each edit anywhere in the form, for as long as `element` is in it. */
export function followsDraft(element, refresh) {
  element.dataset.follows = "";
  element.addEventListener("draftchange", refresh);
  return element;
}

export function announceEdit(form) {
  for (const each of form.querySelectorAll("[data-follows]"))
    each.dispatchEvent(new Event("draftchange"));
}
