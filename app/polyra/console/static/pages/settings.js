// A pool's settings, its special dates and its recent changes.

import { startOf } from "../changes/touched.js";
import { editor } from "../editor/editor.js";
import { newest } from "../editor/save.js";
import { get, getAll, poolPath, request } from "../lib/api.js";
import { moment, shortDay, today, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { specialDates } from "../lib/periods.js";
import { go, link } from "../lib/router.js";
import { mayManageAccount } from "../lib/session.js";
import { describeChanges, describeDate } from "../lib/wording.js";
import { confirmAction } from "../ui/dialog.js";
import { bullets, button, card } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";

const CHANGES_SHOWN = 10;
const ARCHIVE =
  "Stops new bookings and keeps the history. Everyone who is booked must be served first.";

export async function settingsTab(pool, _, signal) {
  const [changes, dates] = await Promise.all([
    recentChanges(pool),
    pool.config.schedule && datesCard(pool),
  ]);
  const archive = button("Archive pool…", () => askToArchive(pool), { kind: "danger" });
  return [
    pool.pending &&
      notice(
        "info",
        h("p", `These settings include a change that applies ${startOf(pool, pool.pending)}:`),
        bullets(describeChanges(pool.config, pool.pending.config)),
      ),
    editor(pool, newest(pool).config, signal),
    h(
      "div.columns",
      card({ title: "Recent changes" }, changes),
      h(
        "div.stack",
        dates,
        !pool.archived && card({ title: "Archive", subtitle: ARCHIVE }, archive),
      ),
    ),
  ];
}

async function datesCard(pool) {
  const all = await specialDates(pool);
  const coming = all.filter(({ date }) => date >= today(zoneOf(pool)));
  const line = (each) => [
    h("a", { href: link("pools", pool.name, "day", each.date) }, shortDay(each.date)),
    `: ${describeDate(each, pool.config)}`,
  ];
  return card(
    {
      title: "Special dates",
      subtitle:
        "To close a day, open an extra one or change its places, press its date in the calendar.",
    },
    coming.length > 0 && bullets(coming.map(line)),
  );
}

async function recentChanges(pool) {
  // One more than is shown, so that the oldest has something to differ from.
  const after = Math.max(pool.version - CHANGES_SHOWN - 1, 0);
  const [{ versions }, names] = await Promise.all([
    get(poolPath(pool.name, "versions"), { after }),
    namesById(),
  ]);
  const entry = (version, index) => {
    const changes = index
      ? describeChanges(versions[index - 1].config, version.config)
      : ["Pool created"];
    const author = names.get(version.key_id);
    return h(
      "li",
      h(
        "p.muted",
        moment(version.created_at, zoneOf(pool)),
        author && ` · by ${author}`,
        version.from_date && ` · from ${shortDay(version.from_date)}`,
        version.forced && " · saved despite a warning",
      ),
      bullets(changes.length ? changes : ["No setting changed"]),
    );
  };
  return h("ol.divided.small", versions.map(entry).slice(-CHANGES_SHOWN).reverse());
}

/** An admin of only some pools may not list these, and reads who did what under Activity. */
async function namesById() {
  const kinds = mayManageAccount() ? ["keys", "people"] : [];
  const lists = await Promise.all(kinds.map((kind) => getAll(`/admin/${kind}`, kind)));
  return new Map(lists.flat().map(({ id, label, email }) => [id, email ?? label ?? `key ${id}`]));
}

function askToArchive({ name, version }) {
  confirmAction({
    title: `Archive “${name}”?`,
    body: h("p", "It takes no more bookings. You can reopen it from its settings."),
    label: "Archive pool",
    danger: true,
    async action() {
      await request("DELETE", poolPath(name), { headers: { "If-Match": `"${version}"` } });
      toast("The pool is archived.");
      go(link("pools"));
    },
  });
}
