// Long lists, and putting one list on paper.

import { fill, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { button, table } from "./parts.js";

const ROWS_AT_FIRST = 500;
let unfolded = null; // the last list that was shown whole stays so when it is drawn again

/** As `table`, but a screen starts with only the first rows. Paper gets them all. */
export function longTable(label, columns, rows) {
  const which = `${location.hash} ${label}`;
  if (rows.length <= ROWS_AT_FIRST || unfolded === which) return table(label, columns, rows);
  const list = h("div.stack.tight");
  function unfold() {
    unfolded = which;
    fill(list, table(label, columns, rows));
  }
  const showAll = button(`Show all ${number(rows.length)}`, unfold, { kind: "show-all" });
  return fill(list, table(label, columns, rows.slice(0, ROWS_AT_FIRST)), showAll);
}

/** Prints the card that it is in, under the page's headings. */
export function printButton(about) {
  function printCard({ target }) {
    target.closest(".card").classList.add("printing");
    print();
  }
  return button("Print", printCard, { about });
}

addEventListener("beforeprint", () => {
  for (const each of document.querySelectorAll(".show-all")) each.click();
});
addEventListener("afterprint", () => {
  for (const each of document.querySelectorAll(".printing")) each.classList.remove("printing");
});
