// After a pool is saved: what the change did, shown once above its calendar.

import { guaranteeChange } from "../figures/guarantee-change.js";
import { moment, shortDay, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, percentDown } from "../lib/format.js";
import { titleOf } from "../lib/periods.js";
import { go, link } from "../lib/router.js";
import { periodWord } from "../lib/wording.js";
import { bullets } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { startOf } from "./touched.js";

const PERIODS_SHOWN = 5;
let news = null;

export function reportSaved(before, saved) {
  const lines = [
    !saved.pending && guaranteeChange(before, saved),
    lowered(saved),
    cutoffsKept(saved),
  ];
  news = lines.some(Boolean) && notice("info", h("div.stack.close.small", lines));
  toast(
    saved.pending
      ? `Saved. It applies ${startOf(saved, saved.pending)}.`
      : "Saved, and in force now.",
  );
  go(link("pools", saved.name));
}

export function takeNews() {
  const latest = news;
  news = null;
  return latest;
}

function firstFew(periods, line) {
  const more = periods.length > PERIODS_SHOWN ? [`and ${periods.length - PERIODS_SHOWN} more`] : [];
  return bullets([...periods.slice(0, PERIODS_SHOWN).map(line), ...more]);
}

function cutoffsKept(pool) {
  const { cutoffs_kept: kept, config } = pool;
  const line = (each) => `${titleOf(pool, each)}: ${moment(each.closes_at, zoneOf(pool))}`;
  return (
    kept.length > 0 && [
      h(
        "p",
        `The earlier cut-off stays for ${count(kept.length, periodWord(config))}, where customers were promised it or it has passed.`,
      ),
      firstFew(kept, line),
    ]
  );
}

function lowered({ config, guarantee_changes: all }) {
  const changes = all.filter(({ was, now }) => was !== null && (now === null || now < was));
  const line = ({ date, name, was, now }) => {
    const when = date ? [shortDay(date), name].filter(Boolean).join(", ") : "The open period";
    return `${when}: ${percentDown(was)} → ${now === null ? "none" : percentDown(now)}`;
  };
  const periods = count(changes.length, periodWord(config));
  return (
    changes.length > 0 && [
      h(
        "p",
        `The guarantee is lower than it was for ${periods} with customers answered under the old settings. Every promise to them is kept.`,
      ),
      firstFew(changes, line),
    ]
  );
}
