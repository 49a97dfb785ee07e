// A schedule's windows. Their days and cut-off are set once for all, or for each.

import { fill, h } from "../lib/dom.js";
import { describeDaysBefore, endsNextDay } from "../lib/wording.js";
import { bound, boundSelect, checkbox, field, group } from "../ui/fields.js";
import { daysField } from "./days.js";
import { newWindow, timingOf } from "./draft.js";
import { editableRows } from "./rows.js";

export function windowsFields(schedule) {
  const content = h("div.stack.tight");

  function draw(each, index) {
    const path = `schedule.windows[${index}]`;
    const places = bound(each, "capacity", { inputmode: "numeric", placeholder: "As usual" });
    const [from, to] = [timeBox(each, "from"), timeBox(each, "to")];
    const overnight = h("p.hint", { "aria-live": "polite" });
    const showOvernight = () => fill(overnight, endsNextDay(each) && "Next day");
    for (const box of [from, to]) box.addEventListener("input", showOvernight);
    showOvernight();
    const until = field("To", to, { path: `${path}.to` });
    until.append(overnight);
    return [
      field("Window", bound(each, "name"), { path: `${path}.name` }),
      field("From", from, { path: `${path}.from` }),
      until,
      field("Places", places, { path: `${path}.capacity` }),
      !schedule.shared && timingFields(each, path),
    ];
  }

  function redraw() {
    const { windows, shared } = schedule;
    const create = () => newWindow(windows.at(-1));
    return fill(
      content,
      shared && timingFields(shared, "schedule.windows[0]"),
      group(
        "schedule.windows",
        editableRows({ items: windows, noun: "window", kind: "windows", create, draw, least: 1 }),
      ),
    );
  }

  function share(wanted) {
    for (const each of schedule.windows) Object.assign(each, schedule.shared);
    schedule.shared = wanted ? timingOf(schedule.windows[0]) : null;
    redraw();
  }

  return [
    checkbox("All windows have the same days and cut-off", Boolean(schedule.shared), share),
    redraw(),
  ];
}

export function timeBox(model, key) {
  const value = model[key].replace("24:00", "00:00"); // which a time box would show as empty
  return bound(model, key, { type: "time", value, step: value.length > "HH:MM".length && 1 });
}

function timingFields(model, path) {
  const offsets = new Set(
    ["0", "1", "2", "3", "4", "5", "6", "7", model.daysBefore].filter(Boolean),
  );
  const options = [...offsets].map((days) => [days, describeDaysBefore(Number(days))]);
  const when = boundSelect(model, "daysBefore", [["", "When it starts"], ...options]);
  const time = field("Cut-off time", timeBox(model, "at"), { path: `${path}.cutoff.at` });
  const showTime = () => time.toggleAttribute("hidden", !model.daysBefore);
  when.addEventListener("input", showTime);
  showTime();
  return h(
    "div.timing",
    daysField(model, `${path}.days`),
    field("Cut-off", when, { path: `${path}.cutoff` }),
    time,
  );
}
