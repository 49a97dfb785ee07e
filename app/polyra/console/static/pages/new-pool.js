// Choose a starting point, then make it your own.

import { editor } from "../editor/editor.js";
import { STARTING_POINTS } from "../editor/starting-points.js";
import { own } from "../lib/classes.js";
import { h } from "../lib/dom.js";
import { likelyCurrency } from "../lib/locale.js";
import { link } from "../lib/router.js";
import { pageHead } from "../ui/parts.js";
import { notFound } from "../ui/states.js";

export function newPoolPage([kind], signal) {
  if (!kind)
    return [
      pageHead("New pool", "What do you sell? You can change everything afterwards."),
      startingPoints(),
    ];
  const start = own(STARTING_POINTS, kind);
  if (!start) return notFound();
  return [
    pageHead(
      `New pool: ${start.title.toLowerCase()}`,
      "These figures are an example. Replace them with your own.",
    ),
    editor(null, { ...start.config, currency: likelyCurrency() }, signal),
  ];
}

export function startingPoints() {
  const choice = ([kind, { title, text }]) =>
    h(
      "article.card.linked.stack.close",
      h("h2", h("a", { href: link("new", kind) }, title)),
      h("p.muted", text),
    );
  return h("div.cards", Object.entries(STARTING_POINTS).map(choice));
}
