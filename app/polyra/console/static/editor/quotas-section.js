// Zones, and the limits that an order counts towards besides its places.

import { h, newId } from "../lib/dom.js";
import { COUNTED_UNITS } from "../lib/quotas.js";
import { bound, boundSelect, field, group } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { newQuota, SCOPES } from "./draft.js";
import { editableRows } from "./rows.js";
import { followsDraft, scopeField } from "./scope.js";

const ZONES = "Areas that you serve from the same vans. A quota can limit each one.";
const QUOTAS =
  "Other limits, such as orders picked in a day, weight in a van, or vans that several windows share. An order needs room in every quota that counts it.";

export function zonesSection(draft) {
  const draw = (zone, index) => field("Zone", bound(zone, "name"), { path: `zones[${index}]` });
  const create = () => ({ name: "" });
  return card(
    { title: "Zones", subtitle: ZONES },
    group(
      "zones",
      editableRows({ items: draft.zones, noun: "zone", kind: "single", create, draw }),
    ),
  );
}

export function quotasSection(draft) {
  const suggested = [...COUNTED_UNITS, "kg", "litres", "minutes"];
  const units = h(
    "datalist",
    { id: newId() },
    suggested.map((value) => h("option", { value })),
  );

  function draw(quota, index) {
    const path = (name) => `quotas[${index}].${name}`;
    const at = (name) => ({ path: path(name) });
    const spans = [
      ["period", draft.schedule.kind === "windows" ? "Window" : "Period"],
      ["date", "Day"],
    ];
    const amount = bound(quota, "usual", { inputmode: "decimal", placeholder: "Refuse it" });
    const usual = field("If an order gives no amount", amount, at("default"));
    const showUsual = () =>
      usual.toggleAttribute("hidden", COUNTED_UNITS.includes(quota.unit.trim()));
    showUsual();
    return [
      field("Quota", bound(quota, "name"), at("name")),
      field("At most", bound(quota, "capacity", { inputmode: "decimal" }), at("capacity")),
      field("Counted in", bound(quota, "unit", { list: units.id }), at("unit")),
      field("In each", boundSelect(quota, "per", spans), at("per")),
      h(
        "div.more",
        followsDraft(usual, showUsual),
        SCOPES.map((kind) => scopeField(draft, quota, kind, path(kind))),
      ),
    ];
  }

  const rows = { items: draft.quotas, noun: "quota", kind: "quotas", create: newQuota, draw };
  return card({ title: "Quotas", subtitle: QUOTAS }, group("quotas", editableRows(rows)), units);
}
