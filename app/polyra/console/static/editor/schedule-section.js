import { fill, h, newId } from "../lib/dom.js";
import { allZones, zoneNamed } from "../lib/locale.js";
import { UNITS } from "../lib/wording.js";
import { bound, boundSelect, choices, field, group } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { daysField } from "./days.js";
import { newCutoff } from "./draft.js";
import { editableRows } from "./rows.js";
import { timeBox, windowsFields } from "./windows.js";

const KINDS = {
  windows: ["Windows", "Customers pick a day and a time."],
  cutoffs: ["Cut-offs", "Orders go out on the next run."],
  every: ["At an interval", "Such as every hour, from midnight."],
  none: ["By hand", "You, or your dispatch system, close each period."],
};
const FIELDS = { windows: windowsFields, cutoffs, every: interval };

export function scheduleSection({ schedule }) {
  const details = h("div.stack.tight");
  function choose(kind) {
    schedule.kind = kind;
    fill(
      details,
      kind !== "none" && [
        FIELDS[kind](schedule),
        h("hr"),
        zoneAndHorizon(schedule),
        closedDates(schedule),
      ],
    );
  }
  choose(schedule.kind);
  const heading = {
    title: "Schedule",
    subtitle: "When you serve, and when booking stops: the cut-off.",
  };
  return card(
    heading,
    group("schedule", choices("Kind of schedule", KINDS, schedule.kind, choose), details),
  );
}

function zoneAndHorizon(schedule) {
  const zones = allZones().map((value) => h("option", { value }));
  const list = h("datalist", { id: newId() }, zones);
  function onchange({ target }) {
    target.value = zoneNamed(target.value);
    target.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const zone = bound(schedule, "timezone", { list: list.id, spellcheck: "false", onchange });
  const usual = schedule.kind === "windows" ? "14" : "Only the next cut-off";
  return h(
    "div.field-grid.pair",
    field("Time zone", zone, {
      path: "schedule.timezone",
      hint: "Or type its city, such as Kyiv.",
    }),
    field(
      "Days that can be booked ahead",
      bound(schedule, "daysAhead", { inputmode: "numeric", placeholder: usual }),
      { path: "book_ahead" },
    ),
    list,
  );
}

function interval(schedule) {
  const units = Object.entries(UNITS).map(([unit, name]) => [unit, `${name}s`]);
  return h(
    "div.field-grid.pair",
    field("Close every", bound(schedule, "length", { inputmode: "numeric" }), {
      path: "schedule.every",
    }),
    field("Unit", boundSelect(schedule, "unit", units)),
  );
}

function cutoffs(schedule) {
  const draw = (cutoff, index) => {
    const path = `schedule.cutoffs[${index}]`;
    const places = bound(cutoff, "capacity", { inputmode: "numeric", placeholder: "As usual" });
    return [
      daysField(cutoff, `${path}.days`),
      field("Time", timeBox(cutoff, "at"), { path: `${path}.at` }),
      field("Places", places, { path: `${path}.capacity` }),
    ];
  };
  return editableRows({
    items: schedule.cutoffs,
    noun: "cut-off",
    kind: "cutoffs",
    create: newCutoff,
    draw,
    least: 1,
  });
}

/** Windows are closed from the calendar, which a pool with very short periods does not have. */
function closedDates({ kind, closedDates: items }) {
  const draw = (each, index) =>
    field("Closed on", bound(each, "date", { type: "date" }), {
      path: `schedule.closed_dates[${index}]`,
    });
  return (
    (items.length > 0 || kind !== "windows") &&
    editableRows({ items, noun: "closed date", kind: "single", create: () => ({ date: "" }), draw })
  );
}
