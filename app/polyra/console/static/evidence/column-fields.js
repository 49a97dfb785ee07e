// The boxes that describe a file of orders. Each keeps one of the upload's `options` up to date.

import { cheapestFirst, own } from "../lib/classes.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { parsePrice, retyped } from "../lib/typed.js";
import { checkbox, field, select } from "../ui/fields.js";

const MOST_FOR_COLUMNS = 4;
const AUTOMATIC = ["", "Work it out"];
const DATE_ORDERS = [
  AUTOMATIC,
  ["day-first", "31/12/2026"],
  ["month-first", "12/31/2026"],
  ["year-first", "2026/12/31"],
];
const DECIMAL_MARKS = [AUTOMATIC, ["point", "1,250.99"], ["comma", "1.250,99"]];
const PERIODS = [
  ["", "Choose a length"],
  ...[15, 30].map((n) => [`${n}m`, `${n} minutes`]),
  ...[1, 2, 3, 4, 6, 8, 12].map((n) => [`${n}h`, count(n, "hour")]),
  ...[1, 2, 3, 4, 5, 6, 7, 14, 28].map((n) => [`${n}d`, count(n, "day")]),
];
const [BLANK, EVERY_OTHER] = ["", "*"];

const LABELS = {
  reference_column: "Order number",
  time_column: "When it was ordered",
  for_column: "When it was for",
  window_column: "Its window",
  period: "Length of a period",
  class_column: "Class",
  price_column: "Or the price paid",
  size_column: "Places it took",
  value_column: "What the order was worth",
  zone_column: "Its zone",
  uses_column: "Amount",
  cancel_column: "When it was cancelled",
  id_column: "Order number, if orders take several rows",
  sum_lines: "Add up the rows of an order",
  year: "Year, if its dates have none",
  timezone: "Time zone of the periods",
  accepted_only: "The file has only the orders that were accepted",
  date_column: "Date ordered, if apart from its time",
  lead_column: "Days ordered in advance",
  date_order: "Dates are written as",
  decimal_mark: "Prices are written as",
  log_timezone: "Time zone of its times",
  sheet: "Sheet",
  encoding: "Character set",
  where: "Keep only rows where",
  cancelled_if: "Cancelled only where",
  band: "Lowest price",
  skip_bad_rows: "Leave out rows that cannot be read",
};
const TICKED = ["sum_lines", "skip_bad_rows", "accepted_only"];

/** The service names an option as `its_parameter`, where the reader sees a labelled box. */
export const withLabels = (text) =>
  text
    .replace(/give `map` VALUE=CLASS/g, "choose what it counts as")
    .replace(/ COLUMN=VALUE/g, "")
    .replace(/give (?=`(\w+)`)/gi, (give, name) =>
      TICKED.includes(name) ? (give === "Give " ? "Tick " : "tick ") : give,
    )
    .replace(/`(\w+)`/g, (quoted, name) => (own(LABELS, name) ? `“${LABELS[name]}”` : quoted));

export function tick(options, name) {
  const box = checkbox(LABELS[name], options[name], (on) => (options[name] = on));
  return h("div", { "data-option": name }, box);
}

export function sheetField(sheets, options) {
  if (sheets.length < 2) return null;
  const names = sheets.map((name) => [name, name]);
  return h("div.field-grid.pair", listField(options, "sheet", names));
}

export function usualFields(config, columns, options, forImport) {
  const { schedule, zones } = config;
  const column = (name) =>
    columnField(LABELS[name], columns, options[name], (value) => (options[name] = value), name);
  const [byClass, byPrice] = [column("class_column"), column("price_column")];
  // A class comes from one or the other.
  const excludes = (chosen, other, name) =>
    chosen.addEventListener("input", () => {
      options.map = [];
      if (chosen.querySelector("select").value === "") return;
      options[name] = null;
      other.querySelector("select").value = "";
      fill(other.querySelector(".hint > span"));
    });
  excludes(byClass, byPrice, "price_column");
  excludes(byPrice, byClass, "class_column");
  const byHand = "You close this pool by hand. How long does a period usually last?";
  return h(
    "div.field-grid.pair",
    forImport && column("reference_column"),
    column("time_column"),
    (schedule || !forImport) && wantedFields(columns, options),
    schedule?.windows && column("window_column"),
    !schedule && !forImport && listField(options, "period", PERIODS, byHand),
    byClass,
    byPrice,
    column("size_column"),
    column("cancel_column"),
    (forImport || config.decide_by === "value") && column("value_column"),
    zones?.length > 0 && column("zone_column"),
    amountFields(config, columns, options),
  );
}

/** A box for each unit, such as kg, of which the pool's quotas take an amount. */
function amountFields({ quotas }, columns, options) {
  const units = new Set((quotas ?? []).map(({ unit }) => unit ?? "places"));
  return [...units]
    .filter((unit) => !["places", "orders"].includes(unit))
    .map((unit) => {
      const isOwn = (pair) => pair.startsWith(`${unit}=`);
      const chosen = options.uses_column?.find(isOwn)?.slice(unit.length + 1);
      function choose(name) {
        const others = (options.uses_column ?? []).filter((pair) => !isOwn(pair));
        options.uses_column = name ? [...others, `${unit}=${name}`] : others;
      }
      return columnField(
        `${LABELS.uses_column} in ${unit}`,
        columns,
        chosen,
        choose,
        "uses_column",
      );
    });
}

export function rareFields(config, columns, options) {
  const column = (name) =>
    columnField(LABELS[name], columns, options[name], (value) => (options[name] = value), name);
  const box = (name, hint) => {
    const input = h("input", { value: options[name], autocomplete: "off", ...kept(options, name) });
    return field(LABELS[name], input, { path: name, hint });
  };
  return h(
    "div.field-grid.pair",
    h("div.stack.close", column("id_column"), tick(options, "sum_lines")),
    column("date_column"),
    column("lead_column"),
    listField(options, "date_order", DATE_ORDERS),
    box("year", "That of the first order, such as 2025."),
    listField(options, "decimal_mark", DECIMAL_MARKS),
    box("log_timezone", "If it is not the pool’s, such as UTC."),
    box("timezone", "If it is not the pool’s."),
    box("encoding", "If accents look wrong, such as cp1252."),
    matchFields(columns, options, "where", "Kept value"),
    matchFields(columns, options, "cancelled_if", "Value that means cancelled"),
    bandFields(config, options),
  );
}

const kept = (options, name) => ({
  oninput: ({ target }) => (options[name] = target.value || null),
});

function listField(options, name, choices, hint) {
  const attributes = { ...kept(options, name), "data-focus": name };
  return field(LABELS[name], select(choices, options[name] ?? "", attributes), {
    path: name,
    hint,
  });
}

const ownClass = ({ classes }, value) =>
  classes.find(({ name }) => name.toLowerCase() === value.trim().toLowerCase())?.name;
const mappedClass = ({ classes }, value, { map }) =>
  classes.find(({ name }) => map.includes(`${value}=${name}`))?.name;

/** The class column's `values` that count as no class yet. */
export function unmatched(config, values, options) {
  if (mappedClass(config, EVERY_OTHER, options)) return [];
  return values.filter(
    (value) => !(mappedClass(config, value, options) ?? ownClass(config, value)),
  );
}

/**
 * Which class each of the class column's `values` counts as, unless all are classes' own names.
 * With `others`, the file has values that are not among them.
 */
export function classFields(config, values, options, others) {
  const allOwn = values.every((value) => ownClass(config, value));
  if (!options.class_column || (allOwn && !others && !options.map.length)) return null;
  const names = cheapestFirst(config.classes).map(({ name }) => name);
  const choices = [["", "Choose a class"], ...names.map((name) => [name, name])];
  const labels = new Map([
    [BLANK, "Rows with no class count as"],
    [EVERY_OTHER, "Any other value counts as"],
  ]);
  const valueField = (value) => {
    const pair = (name) => `${value}=${name}`;
    const chosen = mappedClass(config, value, options) ?? ownClass(config, value);
    function oninput({ target }) {
      options.map = options.map.filter((each) => !names.map(pair).includes(each));
      if (target.value) options.map.push(pair(target.value));
    }
    return field(
      labels.get(value) ?? `“${value}” counts as`,
      select(choices, chosen, { oninput, "data-focus": `value ${value}` }),
    );
  };
  return h("div.field-grid.pair", [...new Set([...values, EVERY_OTHER])].map(valueField));
}

function columnField(label, columns, chosen, onChoose, path) {
  const names = [["", "Not in this file"], ...columns.map(({ name }) => [name, name])];
  const example = (wanted) =>
    columns
      .find(({ name }) => name === wanted)
      ?.samples.filter(Boolean)
      .slice(0, 2)
      .join(" · ");
  const hint = h("span", example(chosen));
  function oninput({ target }) {
    onChoose(target.value || null);
    fill(hint, example(target.value));
  }
  return field(label, select(names, chosen ?? "", { oninput, "data-focus": label }), {
    path,
    hint,
  });
}

/** A wanted date may be spread over several columns, such as a date and a time. */
function wantedFields(columns, options) {
  const element = h("div.stack.close");
  function draw() {
    const chosen = options.for_column;
    const part = (name, index) =>
      columnField(
        index ? `And part ${index + 1}, such as its time` : LABELS.for_column,
        columns,
        name,
        (value) => {
          options.for_column = options.for_column.toSpliced(index, 1, value).filter(Boolean);
          queueMicrotask(() => draw().dispatchEvent(new Event("change", { bubbles: true })));
        },
        "for_column",
      );
    return fill(element, [...chosen, null].slice(0, MOST_FOR_COLUMNS).map(part));
  }
  return draw();
}

/** Columns and their values: one export often holds every depot's orders, cancelled or not. */
function matchFields(columns, options, name, valueLabel) {
  const rules = (options[name] ?? []).map((pair) => pair.match(/^(.*?)=(.*)$/s).slice(1));
  const element = h("div.stack.close");
  function update() {
    options[name] = rules.filter(([column]) => column).map(([a, b]) => `${a}=${b.trim()}`);
    if (rules.at(-1)?.[0] === null) return;
    rules.push([null, ""]);
    element.append(...ruleFields(rules.at(-1), rules.length - 1));
  }
  function ruleFields(rule, index) {
    const set = (side) => (value) => {
      rule[side] = value;
      update();
    };
    const oninput = ({ target }) => set(1)(target.value);
    const value = h("input", { value: rule[1], autocomplete: "off", oninput });
    const label = index ? `Column ${index + 1}, or the same again` : LABELS[name];
    return [
      columnField(label, columns, rule[0], set(0), name),
      field(index ? `Value ${index + 1}` : valueLabel, value),
    ];
  }
  fill(element, rules.map(ruleFields));
  update();
  return element;
}

/** Last year's prices may not be today's. */
function bandFields(config, options) {
  const boxes = cheapestFirst(config.classes).map(({ name, reward }) => ({
    name,
    reward,
    input: h("input", {
      inputmode: "decimal",
      value: options.band?.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1),
      placeholder: retyped(reward),
      oninput: update,
    }),
  }));
  function update() {
    const pair = ({ name, reward, input: { value } }) =>
      `${name}=${value.trim() ? (parsePrice(value) ?? value) : reward}`;
    options.band = boxes.some(({ input }) => input.value.trim()) ? boxes.map(pair) : [];
  }
  const hint = "If classes come from the price paid.";
  return boxes.map(({ name, input }) =>
    field(`${LABELS.band} of ${name}`, input, { path: "band", hint }),
  );
}
