// Review new settings for a pool, beside any change that is still to come, and save them.

import { guaranteeChange } from "../figures/guarantee-change.js";
import { get, nullOn, poolPath, post, putPool } from "../lib/api.js";
import { isDate } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { listed } from "../lib/format.js";
import { booksAhead } from "../lib/periods.js";
import { describeChanges, periodWord } from "../lib/wording.js";
import { bullets } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { review } from "./review.js";
import { reportSaved } from "./saved.js";
import { startOf } from "./touched.js";

/** `pool` is as the reader saw it. If someone has saved since, `onConflict` gets it as it is now. */
export async function reviewSettings(pool, { config, plan, effective }, wording, onConflict) {
  const path = poolPath(pool.name);
  const ask = () => post(`${path}/preview`, { ...config, effective });
  async function save(force) {
    const change = { ...config, effective, force };
    const saved = await putPool(pool.name, change, pool.version).catch(nullOn("version_conflict"));
    if (saved) reportSaved(pool, saved);
    else await onConflict(await get(path));
  }

  const preview = await ask();
  if (preview.version !== pool.version) {
    // With nothing left to change, it was this reader's own save, whose answer was lost.
    return preview.unchanged ? save(false) : onConflict(await get(path));
  }
  // The change to come may have started by itself, which makes no new version.
  const latest = pool.pending && !preview.pending ? await get(path) : pool;
  const lines = describeChanges(latest.config, config);
  // The form gives ids to windows that had none, which alone is no change to the reader.
  const idle = !lines.length && !latest.pending && !pool.archived && !preview.periods.length;
  if (preview.unchanged || idle) return toast("Nothing has changed, so there is nothing to save.");
  const intro = (shown) => [
    h("p", h("strong", start(latest, shown)), " ", reach(config, shown)),
    pool.archived && h("p", "The pool reopens, and takes bookings again."),
    lines.length > 0 && bullets(lines),
    earlierChange(latest, lines, shown),
    namesLeftBehind(latest.config, config),
    h("div.notice", guaranteeChange(latest, { config, plan })),
  ];
  review(latest, { ...wording, preview, ask, intro, save });
}

function start(pool, { effective, first_period }) {
  if (effective === "now") return "It starts now.";
  const from_date = isDate(effective) ? effective : null;
  return `It applies ${startOf(pool, { from_date, first_period })}.`;
}

function reach(config, { effective }) {
  if (effective === "now" || !booksAhead(config)) return null;
  if (isDate(effective)) return "That day and all later ones sell under it as soon as you save.";
  return `That ${periodWord(config)} and all later ones sell under it as soon as you save. For a later start, choose “From a date” under Settings.`;
}

/** Only a window has an id. To the service, a zone or class with a new name is another one. */
function namesLeftBehind(before, after) {
  const namesOf = (config, kind) => (config[kind] ?? []).map((each) => each.name ?? each);
  const gone = ["zones", "classes"]
    .filter((kind) => after.quotas?.some((quota) => quota[kind]))
    .flatMap((kind) => namesOf(before, kind).filter((one) => !namesOf(after, kind).includes(one)));
  return (
    gone.length > 0 &&
    notice(
      "warn",
      `Bookings already made for ${listed(gone)} keep that name, so a quota for a new name does not count them, and their room is sold again. Anyone waiting under the old name leaves the waiting list. To rename safely, keep both names, and tick both in the quota, until those bookings are served.`,
    )
  );
}

/** A pool has one change to come at most, so saving another always does something to it. */
function earlierChange(pool, lines, { pending: earlier }) {
  if (!earlier || !pool.pending || earlier.fate === "kept") return null;
  const planned = describeChanges(pool.config, pool.pending.config);
  const which = `the change that is planned ${startOf(pool, pool.pending)}`;
  const kept = planned.filter((line) => lines.includes(line));
  const lost = planned.filter((line) => !lines.includes(line));
  const early = earlier.fate === "started" && kept.length > 0;
  if (!early && !lost.length) return h("p", `This takes the place of ${which}, and includes it.`);
  return notice(
    "warn",
    early && [
      h(
        "p",
        h("strong", `This also starts ${which}.`),
        " To keep it for then, go back and choose that under “Start”.",
      ),
      bullets(kept),
    ],
    lost.length > 0 && [h("p", h("strong", `This drops from ${which}:`)), bullets(lost)],
  );
}
