// Find a booking in any pool, by part of its order number or by its id.

import { get, getAll, mistake, nullOn } from "../lib/api.js";
import { setClockFrom } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { link, remember } from "../lib/router.js";
import { confirmAction } from "../ui/dialog.js";
import { actionForm, field, select } from "../ui/fields.js";
import { button, card, pageHead } from "../ui/parts.js";
import { empty } from "../ui/states.js";
import { askToBook } from "./dialogs.js";
import { bookingTable } from "./table.js";

const MOST_PER_POOL = 50;
const POOLS_AT_ONCE = 6;

export async function searchPage([wanted = ""]) {
  const lists = [false, true].map((archived) => getAll("/admin/pools", "pools", { archived }));
  const [inUse, archived] = await Promise.all(lists);
  const pools = [...inUse, ...archived].map(setClockFrom);
  const poolOf = (booking) => pools.find(({ name }) => name === booking.pool);
  const box = h("input", {
    type: "search",
    autocomplete: "off",
    maxlength: 200,
    autofocus: true,
    value: wanted,
  });
  const where = select([["", "All pools"], ...pools.map(({ name }) => [name, name])], "");
  const [submit, results] = [
    h("button.button.primary", "Find"),
    h("div.stack", { "aria-live": "polite" }),
  ];

  function show(found, subtitle) {
    const replace = (changed) =>
      show(
        found.map((each) => (each.id === changed.id ? changed : each)),
        subtitle,
      );
    const list = bookingTable("Bookings", found, poolOf, replace, { withPool: true });
    fill(results, card({ title: count(found.length, "booking"), subtitle }, list));
  }

  async function search() {
    const text = box.value.trim();
    if (!text) throw mistake("q", "Type part of an order number.");
    remember(link("bookings", text));
    const { found, more } = await find(
      pools.filter(({ name }) => !where.value || name === where.value),
      text,
    );
    if (found.length) show(found, more && "More match. Type more of the number to narrow it down.");
    else fill(results, empty("No booking found", `No order number contains “${text}”.`));
  }

  const question = actionForm(submit, search, (problems) =>
    h(
      "div.stack",
      h(
        "div.card.inline-form",
        field("Order number", box, {
          path: "q",
          hint: "Any part of it, in capitals or not. A booking’s id works too.",
        }),
        pools.length > 1 && field("Pool", where),
        submit,
      ),
      problems,
    ),
  );
  if (wanted.trim()) await search();
  const book = button("New booking…", () =>
    choosePool(inUse, (pool) => askToBook(pool, {}, (made) => show([made]))),
  );
  return [
    pageHead(
      "Bookings",
      "Find one to change or cancel it, or book for a customer.",
      inUse.length > 0 && book,
    ),
    question,
    results,
  ];
}

function choosePool(pools, onChosen) {
  if (pools.length === 1) return onChosen(pools[0]);
  const list = select(
    pools.map(({ name }, index) => [index, name]),
    0,
  );
  confirmAction({
    title: "New booking",
    body: field("Pool", list),
    label: "Continue",
    afterwards: () => onChosen(pools[list.value]),
  });
}

async function find(pools, text) {
  const ask = ({ name }) => get("/arrivals", { pool: name, q: text, limit: MOST_PER_POOL });
  const pages = [];
  for (let start = 0; start < pools.length; start += POOLS_AT_ONCE) {
    pages.push(...(await Promise.all(pools.slice(start, start + POOLS_AT_ONCE).map(ask))));
  }
  const found = pages
    .flatMap((page) => page.arrivals)
    .sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
  if (found.length) return { found, more: pages.some((page) => page.next !== null) };
  const booking =
    /^[\w-]{1,100}$/.test(text) &&
    (await get(`/arrivals/${text}`).catch(nullOn("booking_not_found")));
  return { found: pools.some(({ name }) => name === booking?.pool) ? [booking] : [], more: false };
}
