// A rush's result: the day's vans under each rule, side by side.

import { make, paragraph, span } from "./parts.js";
import { percentDown, takings, titled } from "./wording.js";

const MOST_SQUARES = 200;

export function rushResult(rush) {
  const { customers, windows } = rush;
  const total = sum(customers.map(({ count }) => count));
  const room = sum(windows.map(({ capacity }) => capacity));
  const queue = customers.map(({ name, count, fee }) => `${count} ${name} at ${takings(fee)}`);
  const crowd = make("strong", {}, `${total} customers for one day’s ${room} places: `);
  const line = places(tiers(customers.map(({ count }) => count)), "line");
  return [
    make("div", { className: "queue" }, paragraph("", crowd, `${queue.join(", then ")}.`), line),
    make(
      "div",
      { className: "sides" },
      side("With Polyra", rush.pool, rush),
      side("First come, first served", rush.first_come, rush),
    ),
    paragraph(
      "notice",
      make("strong", {}, "This is the order that hurts first come most. "),
      rush.past &&
        `In the shop’s last ${rush.past.days} days of generated orders, baskets included, Polyra earned ` +
          `${takings(rush.past.reward)} where first come would have earned ` +
          `${takings(rush.past.first_come)}. `,
      "Keeping places back costs money on a day when the dearer customers do not come.",
    ),
  ];
}

function side(title, result, { customers, windows, best, benchmark }) {
  const share = `${percentDown(result.reward / best)} of the best possible, ${takings(best)}`;
  const vans = windows.map(({ name, capacity }, index) => {
    const seated = tiers(result.served[index]);
    const empty = Array(Math.min(Math.max(capacity - seated.length, 0), MOST_SQUARES)).fill(null);
    const label = span("muted small", titled(name));
    return make(
      "div",
      { className: "run", ariaHidden: "true" },
      label,
      places([...seated, ...empty], "van"),
    );
  });
  return make(
    "section",
    { className: "side stack", ariaLabel: title },
    make(
      "div",
      {},
      make("h3", {}, title),
      paragraph("earned", takings(result.reward)),
      paragraph("muted", share),
    ),
    make("div", { className: "runs" }, ...vans),
    outcomes(result, customers),
    paragraph(
      "muted small",
      result.guarantee > 0 &&
        `With no quota, whoever comes, each window earns at least ${percentDown(result.guarantee)} of what its ` +
          "best-paying requests are worth, with cancelled and lapsed bookings counting towards it. " +
          `On this day that is ${takings(Math.floor(result.guarantee * benchmark * 100) / 100)}.`,
    ),
  );
}

const sum = (numbers) => numbers.reduce((all, each) => all + each, 0);
const tiers = (counts) => counts.flatMap((count, tier) => Array(count).fill(depthOf(tier, counts)));
const depthOf = (tier, { length }) => (length > 1 ? 20 + (80 * tier) / (length - 1) : 100);

/** A picture of what the text and the table say, so screen readers skip it. */
function places(seated, shape) {
  const squares = seated.slice(0, MOST_SQUARES).map(square);
  return make("div", { className: `places ${shape}`, ariaHidden: "true" }, ...squares);
}

/** The dearer the class, the deeper its colour. An empty place has none. */
function square(depth) {
  const element = make("i", { className: depth === null ? "place" : "place taken" });
  element.style.setProperty("--depth", `${depth}%`);
  return element;
}

function outcomes({ served, later }, customers) {
  const anyLater = sum(later) > 0;
  const heads = ["Delivery", "Served", ...(anyLater ? ["A later day"] : []), "Turned away"];
  const rows = customers.map(({ name, count }, tier) => {
    const taken = sum(served.map((counts) => counts[tier]));
    const figures = [taken, ...(anyLater ? [later[tier]] : []), count - taken - later[tier]];
    const cells = figures.map((each) => make("td", {}, String(each)));
    return make(
      "tr",
      {},
      make("th", { scope: "row" }, square(depthOf(tier, customers)), titled(name)),
      ...cells,
    );
  });
  const head = make("tr", {}, ...heads.map((text) => make("th", { scope: "col" }, text)));
  return make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows));
}
