// The pieces that pages are laid out from.

import { colourOf } from "../lib/classes.js";
import { h } from "../lib/dom.js";

export function pageHead(title, subtitle, ...actions) {
  return h(
    "div.page-head",
    h("div", h("h1", { "data-focus": "title" }, title), subtitle && h("p.muted", subtitle)),
    h("div.actions", actions),
  );
}

export function card({ title, subtitle, action }, ...content) {
  const heading = h("div", h("h2", title), subtitle && h("p.muted.small", subtitle));
  const head = h("div.card-head", heading, action && h("div.actions", action));
  return h("section.card.stack.tight", { "data-focus": `card ${title}` }, head, content);
}

/** `about` tells one "Cancel" from the next, for a screen reader and for keeping the focus. */
export function button(text, onclick, { kind, about, id = about } = {}) {
  const label = about && `${text.replace("…", "")} ${about}`;
  const attributes = { type: "button", class: kind, "aria-label": label, onclick };
  return h("button.button", { ...attributes, "data-focus": `${text} ${id}` }, text);
}

/** A link that looks like a button, and keeps the focus if the next page has it too. */
export function step(text, href, label = text) {
  return h(
    "a.button",
    { href, "aria-label": label, "data-focus": label, "data-stays": true },
    text,
  );
}

/** Each item is [label, value, detail]. */
export function stats(...items) {
  const stat = ([label, value, detail]) =>
    h("div.card", h("dt", label), h("dd.value", value), h("dd.muted.small", detail));
  return h("dl.stats", items.filter(Boolean).map(stat));
}

export const badge = (tone, text) => h("span.badge", { class: tone }, text);
export const bullets = (lines) =>
  h(
    "ul.bullets",
    lines.map((line) => h("li", line)),
  );

export function className(config, name) {
  return h("span.class-name", { style: colourOf(config, name) }, name);
}

/** Each item is [the swatch's CSS class, its meaning]. */
export function legend(...items) {
  const entry = ([kind, text]) => h("li", h("span.swatch", { class: kind }), text);
  return h("ul.legend", items.filter(Boolean).map(entry));
}

/** Each column is [heading, cell(row), CSS class]. On a phone, each row becomes a labelled block. */
export function table(label, wanted, rows) {
  const columns = wanted.filter(Boolean);
  const heading = ([text, , kind]) => h("th", { scope: "col", class: kind }, text);
  const line = (row) =>
    h(
      "tr",
      columns.map(([text, cell, kind]) =>
        h("td", { "data-label": text, class: kind }, h("div", cell(row))),
      ),
    );
  return h(
    "table",
    { "aria-label": label },
    h("thead", h("tr", columns.map(heading))),
    h("tbody", rows.map(line)),
  );
}
