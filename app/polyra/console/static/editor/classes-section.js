import { h } from "../lib/dom.js";
import { otherCurrency, parsePrice, retyped } from "../lib/typed.js";
import { describePatience } from "../lib/wording.js";
import { bound, boundSelect, field, group } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { toast } from "../ui/states.js";
import { newClass } from "./draft.js";
import { editableRows } from "./rows.js";
import { scopeField } from "./scope.js";

const LONGEST_WAIT = 14;
const SUBTITLE =
  "A class is one option at your checkout, priced for each place. One that can wait may be served later than it asked, which leaves room for the others.";

export function classesSection(draft) {
  const currency = boundSelect(draft, "currency", currencies(draft.currency));

  // Typing "£2.99" chooses pounds, and leaving the box shows how the price was read.
  function tidy(each, input) {
    const [price, named] = [parsePrice(input.value), otherCurrency(input.value, draft.currency)];
    if (price === null) return;
    if (named && draft.currency) toast(`All prices are now in ${named}. Nothing was converted.`);
    if (named) draft.currency = currency.value = named;
    input.value = retyped(price);
    each.reward = input.value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  const draw = (each, index) => {
    const at = (name) => ({ path: `classes[${index}].${name}` });
    const onchange = ({ target }) => tidy(each, target);
    return [
      field("Name", bound(each, "name"), at("name")),
      field("Price", bound(each, "reward", { inputmode: "decimal", onchange }), at("reward")),
      field("Can wait", boundSelect(each, "patience", waits(draft)), at("patience")),
      field("Largest order", bound(each, "maxSize", { inputmode: "numeric" }), at("max_size")),
      rules(draft, each, at),
    ];
  };
  const rows = editableRows({
    items: draft.classes,
    noun: "class",
    kind: "classes",
    create: newClass,
    draw,
    least: 1,
  });
  return card(
    { title: "Classes and prices", subtitle: SUBTITLE },
    h("div.field-grid.pair", field("Currency", currency, { path: "currency" })),
    group("classes", rows),
  );
}

function rules(draft, row, at) {
  const box = (key, placeholder) => bound(row, key, { inputmode: "numeric", placeholder });
  return h(
    "details.small",
    { open: Boolean(row.windows || row.notice || row.daysAhead) },
    h("summary", "When it is sold"),
    h(
      "div.more",
      field("Hours of notice", box("notice", "None"), at("notice")),
      field("Days ahead, at most", box("daysAhead", "As the pool"), at("book_ahead")),
      scopeField(draft, row, "windows", at("windows").path),
    ),
  );
}

function waits({ schedule }) {
  const word = schedule.kind === "windows" ? "window" : "period";
  const lengths = Array.from({ length: LONGEST_WAIT }, (_, index) => index + 1);
  return [0, "same_day", ...lengths].map((each) => [String(each), describePatience(each, word)]);
}

function currencies(chosen) {
  const names = new Intl.DisplayNames(["en"], { type: "currency" });
  const codes = new Set([...Intl.supportedValuesOf("currency"), chosen].filter(Boolean));
  return [["", "None"], ...[...codes].map((code) => [code, `${code} · ${names.of(code)}`])];
}
