// Each day's earnings beside first come's, inside the best possible.

import { dayOnly } from "../lib/dates.js";
import { fill, h, svg } from "../lib/dom.js";
import { legend } from "../ui/parts.js";

const HEIGHT = 240;
const MARGIN = { top: 10, left: 52, bottom: 26 };
const WIDEST_COLUMN = 64;
const LABEL_WIDTH = 52;
const LABEL = "Each day’s earnings beside first come’s. The table below has the figures.";

/** It is drawn at its real size, so that its text stays legible on a phone. */
export function earningsPlot(days, money, rivalName) {
  const element = h("div.plot", { style: { height: `${HEIGHT}px` } });
  new ResizeObserver(() => {
    const width = element.clientWidth;
    if (width)
      fill(
        element,
        svg(
          "svg",
          { width, height: HEIGHT, role: "img", "aria-label": LABEL },
          marks(days, money, width),
        ),
      );
  }).observe(element);
  return [legend(["reward", "Earned"], ["rival", rivalName], ["best", "Best possible"]), element];
}

function marks(days, money, width) {
  const ticks = roundTicks(
    Math.max(...days.map((day) => Math.max(day.hindsight, day.reward, day.rival))),
  );
  const bottom = HEIGHT - MARGIN.bottom;
  const y = (value) => bottom - (value / ticks.at(-1)) * (bottom - MARGIN.top);
  const slot = (width - MARGIN.left) / days.length;
  const wide = Math.min(slot * 0.78, WIDEST_COLUMN);
  const labelEvery = Math.ceil(LABEL_WIDTH / slot);
  const gridline = (tick) => [
    svg("line", { x1: MARGIN.left, x2: width, y1: y(tick), y2: y(tick) }),
    svg("text", { x: MARGIN.left - 8, y: y(tick) + 4, "text-anchor": "end" }, money.compact(tick)),
  ];
  const column = (day, index) => {
    const middle = MARGIN.left + slot * (index + 0.5);
    const block = (kind, value, from, share) =>
      svg(`rect.${kind}`, {
        x: middle + from * wide,
        width: share * wide,
        y: y(value),
        height: bottom - y(value),
        rx: 2,
      });
    return [
      block("best", day.hindsight, -0.5, 1),
      block("reward", day.reward, -0.4, 0.38),
      block("rival", day.rival, 0.02, 0.38),
      index % labelEvery === 0 &&
        svg(
          "text",
          { x: middle, y: bottom + 18, "text-anchor": "middle" },
          dayOnly(day.date, { day: "numeric", month: "short" }),
        ),
    ];
  };
  return [ticks.map(gridline), days.map(column)];
}

/** About five round values from 0 to at least `high`. */
function roundTicks(high) {
  const power = 10 ** Math.floor(Math.log10(high / 4));
  const step = power * [1, 2, 5, 10].find((each) => each * power * 5 >= high);
  return Array.from({ length: Math.ceil(high / step) + 1 }, (_, index) => index * step);
}
