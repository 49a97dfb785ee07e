// A choice among a week's times, which shows where there is room.

import { getAll, mistake } from "../lib/api.js";
import { addDays, isDate, shortDay, today, zoneOf } from "../lib/dates.js";
import { fill, h, newId } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { groupBy } from "../lib/lists.js";
import { hoursOf, nameOf } from "../lib/periods.js";
import { field, group } from "../ui/fields.js";
import { notice } from "../ui/states.js";

const DAYS_SHOWN = 7;

/**
 * `show(query, offerOf)` lists the times for a query of /periods. `offerOf(period)` is
 * `[whether it can be chosen, a note]`, or null to leave it out.
 */
export function timeChooser(pool, { date, id }, onChoose) {
  const first = today(zoneOf(pool));
  const from = h("input", {
    type: "date",
    min: first,
    value: [date ?? first, first].sort().at(-1),
  });
  const list = h("div.stack.close");
  let [chosen, asked, last] = [id, 0, null];

  async function show(query, offerOf) {
    last = [query, offerOf];
    if (!isDate(from.value)) return;
    const turn = ++asked;
    const week = { pool: pool.name, from: from.value, to: addDays(from.value, DAYS_SHOWN - 1) };
    const content = await getAll("/periods", "periods", { ...week, ...query }).then(
      (periods) => draw(periods.filter(offerOf), offerOf),
      (error) => notice("bad", explain(error)),
    );
    if (turn !== asked) return;
    fill(list, content);
    onChoose();
  }

  function draw(periods, offerOf) {
    if (!periods.length) return h("p.muted", "Nothing is on sale in the week from that date.");
    const name = newId();
    function choice(period) {
      const [possible, note] = offerOf(period);
      const label = nameOf(period) ?? hoursOf(pool, period);
      const radio = h("input", {
        type: "radio",
        name,
        checked: possible && period.id === chosen,
        disabled: !possible,
        "aria-label": `${shortDay(period.date)}, ${label}`,
        "data-focus": `time ${period.id}`,
        oninput() {
          chosen = period.id;
          onChoose();
        },
      });
      const hint = note ?? (nameOf(period) && hoursOf(pool, period));
      return h("label.choice.time", radio, h("span", label, h("span.hint", hint)));
    }
    return [...groupBy(periods, (each) => each.date)].map(([day, ofDay]) =>
      h("div.times", h("strong.small", shortDay(day)), h("div", ofDay.map(choice))),
    );
  }

  /** The chosen period's id. `standing` is one that need not be in view. */
  function read(standing) {
    if (list.querySelector(":checked") || (standing && chosen === standing)) return chosen;
    throw mistake("period_id", "Choose a time.");
  }

  from.addEventListener("input", () => last && show(...last));
  return {
    from: field("Show days from", from),
    list: group("period_id", h("fieldset", h("legend", "Time"), list)),
    show,
    read,
  };
}

/** Whether staff can put an order there: it is on sale, or will be. */
export const canOverrideInto = ({ status }) => ["open", "not_yet"].includes(status);
