// When a change starts. It suits the form as it stands, until the reader chooses.

import { mistake } from "../lib/api.js";
import { addDays, isDate, mondayOf, today, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { field, select } from "../ui/fields.js";
import { configOf } from "./draft.js";
import { usualStart } from "./save.js";

export function startField(pool, draft) {
  const { config, pending } = pool;
  const options = config.schedule
    ? { now: "Now", next_period: "After the next cut-off", date: "From a date" }
    : { now: "Now", next_period: "When this period closes" };
  let chosen = false;
  const list = select(Object.entries(options), null, { oninput: () => (chosen = true) });
  const first = today(zoneOf(pool));
  const value = pending?.from_date ?? addDays(mondayOf(first), 7);
  const date = h("input", { type: "date", min: first, value });
  const dateField = field("First day", date, { path: "effective" });

  function refresh() {
    const usual = usualStart({ config: configOf(draft), pending });
    if (!chosen) list.value = isDate(usual) ? "date" : usual;
    dateField.hidden = list.value !== "date";
  }

  function read() {
    if (list.value !== "date") return list.value;
    if (!isDate(date.value)) throw mistake("effective", "Choose the first day.");
    return date.value;
  }

  refresh();
  return { element: h("div.start", field("Start", list), dateField), read, refresh };
}
