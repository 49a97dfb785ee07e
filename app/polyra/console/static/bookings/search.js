// Find a booking in any pool, by part of its order number or by its id.

import { get, getAll, mistake, nullOn } from "../lib/api.js";
import { setClockFrom } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { link, remember } from "../lib/router.js";
import { may } from "../lib/session.js";
import { confirmAction } from "../ui/dialog.js";
import { actionForm, field, select } from "../ui/fields.js";
import { button, card, pageHead } from "../ui/parts.js";
import { empty, whileBusy } from "../ui/states.js";
import { askToBook } from "./dialogs.js";
import { bookingTable } from "./table.js";

const PAGE = 50;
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

  function show(found, finder) {
    const replace = (changed) =>
      show(
        found.map((each) => (each.id === changed.id ? changed : each)),
        finder,
      );
    const list = bookingTable("Bookings", found, poolOf, replace, { withPool: true });
    const problems = h("div");
    const more = button("Show more", () =>
      whileBusy(more, problems, async () => {
        const byId = [...found, ...(await finder.next())].map((each) => [each.id, each]);
        show([...new Map(byId).values()], finder);
      }),
    );
    const title = count(found.length, "booking") + (finder?.hasMore() ? " so far" : "");
    const subtitle = found.length > 1 && "Those still to be served come first.";
    fill(
      results,
      card({ title, subtitle }, list, problems, finder?.hasMore() && h("div.actions", more)),
    );
  }

  async function search() {
    const text = box.value.trim();
    if (!text) throw mistake("q", "Type part of an order number.");
    remember(link("bookings", text));
    const chosen = pools.filter(({ name }) => !where.value || name === where.value);
    const finder = finderOf(chosen, text);
    const found = await finder.next();
    if (!found.length) found.push(...(await findById(chosen, text)));
    if (found.length) show(found, finder);
    else fill(results, empty("No booking found", `No order number contains “${text}”.`));
  }

  const question = actionForm(submit, search, (problems) =>
    h(
      "div.stack",
      h(
        "div.card.inline-form",
        field("Order number", box, {
          path: "q",
          hint: "Any part of it, with or without capitals and accents. A booking’s id works too.",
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
      may("dispatch")
        ? "Find one to change or cancel it, or book for a customer."
        : "Find one, and see who did what to it.",
      may("dispatch") && inUse.length > 0 && book,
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

/** Gives the matches a page at a time: every live one before any other, and the newest first. */
function finderOf(pools, q) {
  let waiting = [true, false].flatMap((live) => pools.map(({ name }) => ({ pool: name, live })));
  async function next() {
    let [found, left] = [[], waiting]; // so that a failed request skips nothing
    while (left.length && found.length < PAGE) {
      const asked = left.filter(({ live }) => live === left[0].live).slice(0, POOLS_AT_ONCE);
      const ask = (query) => get("/arrivals", { ...query, q, newest_first: true, limit: PAGE });
      const pages = await Promise.all(asked.map(ask));
      const newest = (a, b) => Date.parse(b.created_at) - Date.parse(a.created_at);
      found = [...found, ...pages.flatMap((page) => page.arrivals).sort(newest)];
      const unfinished = asked.map((query, index) => ({ ...query, after: pages[index].next }));
      left = [...unfinished.filter(({ after }) => after !== null), ...left.slice(asked.length)];
    }
    waiting = left;
    return found;
  }
  return { next, hasMore: () => waiting.length > 0 };
}

async function findById(pools, text) {
  const booking =
    /^[\w-]{1,100}$/.test(text) &&
    (await get(`/arrivals/${text}`).catch(nullOn("booking_not_found")));
  return pools.some(({ name }) => name === booking?.pool) ? [booking] : [];
}
