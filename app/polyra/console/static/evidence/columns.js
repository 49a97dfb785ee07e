// Which column of a file means what, beside its first orders as Polyra reads them.

import { mistake } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explain, explainField, sentence } from "../lib/errors.js";
import { count, listed, number, percent, sum } from "../lib/format.js";
import { actionForm } from "../ui/fields.js";
import { className, table } from "../ui/parts.js";
import { notice } from "../ui/states.js";
import {
  classFields,
  rareFields,
  sheetField,
  tick,
  unmatched,
  usualFields,
  withLabels,
} from "./column-fields.js";

const MOST_NAMED = 3;

/**
 * `first` is a preview of the file. `source.preview(options)` reads its start again,
 * `source.restart(options)` has its columns guessed afresh, and `source.send(options, status)`
 * uploads all of it.
 */
export function columnsForm(pool, first, source) {
  const options = { for_column: [], map: [], ...first.options };
  const [classes, reading, status, skipping] = [h("div"), h("div.stack.tight"), h("div"), h("div")];
  const rare = h(
    "details.small",
    h("summary", "More about the file"),
    rareFields(pool.config, first.columns, options),
  );
  function reveal(names) {
    const box = (name) => `[data-path="${name}"], [data-option="${name}"]`;
    rare.open ||= names.some((name) => rare.querySelector(box(CSS.escape(name))));
  }
  reveal(Object.keys(first.options)); // every guess must be in sight
  let [asked, values, others] = [0, [], false];

  /** Also brings into sight each box that the problem names. */
  function advise(problem) {
    reveal([problem.field, ...namedIn(problem.detail)]);
    others ||= namedIn(problem.detail).includes("map");
    fill(classes, classFields(pool.config, values, options, others));
    const unknown =
      problem.code === "unreadable_row" ? unmatched(pool.config, values, options) : [];
    if (!unknown.length || !namedIn(problem.detail).includes("map")) {
      const isSet = options[problem.field]?.length > 0 && problem.field.endsWith("_column");
      return withLabels(isSet ? sentence(problem.detail) : explainField(problem));
    }
    const more = unknown.length > MOST_NAMED ? ["the rest"] : [];
    const quoted = (value) => (value ? `“${value}”` : "the rows that have none");
    const named = [...unknown.slice(0, MOST_NAMED).map(quoted), ...more];
    return `Choose a class for ${listed(named)} above, or leave those rows out.`;
  }

  function show(read) {
    values = [...read.values, ...(read.unclassed ? [""] : [])];
    fill(classes, classFields(pool.config, values, options, others));
    reveal(read.notes.flatMap(namedIn));
    fill(
      reading,
      read.problem && notice("warn", advise(read.problem)),
      totals(pool, read, source.partial),
      firstOrders(pool, read),
    );
    if (read.problem?.code === "unreadable_row" || options.skip_bad_rows) offerToSkip();
  }

  function offerToSkip() {
    if (!skipping.firstChild) fill(skipping, tick(options, "skip_bad_rows"));
  }

  // Prices typed for bands stay in their boxes, but mean nothing beside a class column.
  const query = () => ({ ...options, band: options.price_column && options.band });

  async function readAgain({ target }) {
    const changed = target.closest("[data-path]")?.dataset.path;
    const [turn, { sheet, encoding }] = [++asked, options];
    // Either can change the names of the columns.
    if (["sheet", "encoding"].includes(changed)) return source.restart({ sheet, encoding });
    reading.ariaBusy = "true";
    const read = await source.preview(query()).catch((error) => ({ error }));
    if (turn !== asked) return;
    reading.ariaBusy = null;
    if (read.error) fill(reading, notice("warn", withLabels(explain(read.error))));
    else if (read.options.time_column && !options.time_column)
      fill(reading, notice("warn", explainField({ field: "time_column" }))); // it was only guessed
    else show(read);
  }

  async function confirm() {
    if (!pool.config.schedule && !source.forImport && !options.period)
      throw mistake("period", "Choose a length, so that the orders can be split into periods.");
    await source.send(query(), status).catch((error) => {
      if (error.can_skip) offerToSkip();
      if (!error.errors?.length) throw error;
      const [cause] = error.errors;
      throw mistake(cause.field, advise({ ...cause, code: error.code }));
    });
  }

  const submit = h(
    "button.button.primary",
    source.forImport ? "Check the import" : "Confirm and upload",
  );
  const element = actionForm(submit, confirm, (problems) =>
    h(
      "div.stack.tight",
      sheetField(first.sheets, options),
      usualFields(pool.config, first.columns, options, source.forImport),
      classes,
      !source.forImport && tick(options, "accepted_only"),
      rare,
      h("hr"),
      reading,
      problems,
      skipping,
      status,
      h("div.actions", submit),
    ),
  );
  reading.classList.add("preview");
  element.addEventListener("change", readAgain);
  show(first);
  return element;
}

const namedIn = (text = "") => [...text.matchAll(/`(\w+)`/g)].map(([, name]) => name);

function totals({ config }, { totals: byClass }, partial) {
  const orders = sum(byClass, (each) => each.orders);
  const columns = [
    ["Class", (each) => className(config, each.class), "lead"],
    ["Orders", (each) => number(each.orders), "figure"],
    ["Share", (each) => percent(each.orders / orders), "figure"],
    byClass.some((each) => each.places !== each.orders) && [
      "Places",
      (each) => number(each.places),
      "figure",
    ],
  ];
  const where = partial ? "at the start of the file" : "in the file";
  return (
    orders > 0 && [
      h("h3", `${count(orders, "order")} ${where}`),
      table("Orders by class", columns, byClass),
    ]
  );
}

function firstOrders({ config }, { rows, notes }) {
  const has = (name) => rows.some((each) => each[name] != null);
  const columns = [
    ["Ordered", (each) => each.booked_at, "lead"],
    has("reference") && ["Order", (each) => each.reference, "labelled"],
    has("wanted") && ["For", (each) => each.wanted, "labelled"],
    has("window") && ["Window", (each) => each.window, "labelled"],
    ["Class", (each) => className(config, each.class)],
    has("size") && ["Places", (each) => number(each.size), "figure"],
    has("cancelled") && ["Cancelled", (each) => each.cancelled, "labelled"],
  ];
  return [
    rows.length > 0 && [
      h("h3", "The first orders, as Polyra reads them"),
      table("First orders", columns, rows),
    ],
    notes.map((note) => h("p.hint", sentence(withLabels(note)))),
  ];
}
