// What an order says of itself where a pool has quotas, or decides by value: zone, amounts, value.

import { mistake } from "../lib/api.js";
import { own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { moneyOf, number } from "../lib/format.js";
import { COUNTED_UNITS } from "../lib/quotas.js";
import { parseAmount, parsePrice, retyped } from "../lib/typed.js";
import { field, select } from "../ui/fields.js";

/** `read()` gives those that differ from `booking`. `query()` asks /periods about what is typed. */
export function particularFields({ config }, booking, onInput) {
  const quotas = config.quotas ?? [];
  const units = [...new Set(quotas.map(({ unit = "places" }) => unit))].filter(
    (unit) => !COUNTED_UNITS.includes(unit),
  );
  const box = (value) =>
    h("input", {
      inputmode: "decimal",
      autocomplete: "off",
      value: value == null ? "" : retyped(value),
      oninput: onInput,
    });
  const zones = [...new Set([booking?.zone ?? "", ...(config.zones ?? [])])];
  const zone =
    config.zones &&
    select(
      zones.map((name) => [name, name || "Choose…"]),
      zones[0],
      { oninput: onInput },
    );
  const amounts = units.map((unit) => [unit, box(own(booking?.uses ?? {}, unit))]);
  const value =
    (config.decide_by === "value" || (booking && hasOwnValue(booking))) && box(booking?.value);

  function amountField([unit, input]) {
    const usual = quotas.find((each) => each.unit === unit && each.default != null)?.default;
    const hint = usual != null && `If empty, ${number(usual)}.`;
    return field(`Amount (${unit})`, input, { path: `uses.${unit}`, hint });
  }

  /** Nothing if it is empty, or as it was at first. */
  function changed(input, path) {
    if (!input || [input.defaultValue, ""].includes(input.value.trim())) return undefined;
    const typed = (input === value ? parsePrice : parseAmount)(input.value);
    if (typed === null) throw mistake(path, "Give a number, such as 12.5.");
    return typed;
  }

  function read() {
    if (!booking && zone?.value === "" && quotas.some((each) => each.zones))
      throw mistake("zone", "Choose where it goes.");
    const uses = amounts
      .map(([unit, input]) => [unit, changed(input, `uses.${unit}`)])
      .filter(([, amount]) => amount !== undefined);
    return {
      zone: zone?.value && zone.value !== booking?.zone ? zone.value : undefined,
      uses: uses.length ? Object.fromEntries(uses) : undefined,
      value: changed(value, "value"),
    };
  }

  const query = () => ({
    zone: config.zones?.includes(zone.value) ? zone.value : null,
    value: value ? parsePrice(value.value) : null,
    uses: amounts
      .filter(([, input]) => parseAmount(input.value) !== null)
      .map(([unit, input]) => `${unit}:${parseAmount(input.value)}`),
  });

  const fields = [
    zone && field("Zone", zone, { path: "zone" }),
    amounts.map(amountField),
    value && field("Order’s value", value, { path: "value", hint: "If empty, its class’s price." }),
  ];
  return { fields, read, query };
}

const hasOwnValue = ({ value, reward, size }) =>
  value != null && Math.abs(value - reward * size) > 1e-9 * value;

/** As a list shows them, after the class. */
export function particularsOf({ config }, booking) {
  const amounts = Object.entries(booking.uses ?? {}).map(([unit, each]) => `${each} ${unit}`);
  const worth = booking.reward && hasOwnValue(booking) && moneyOf(config).amount(booking.value);
  return [booking.zone, ...amounts, worth].filter(Boolean);
}
