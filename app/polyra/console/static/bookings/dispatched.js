// A period's dispatch list, and correcting it: move or cancel those whom it can no longer serve.

import { post, request } from "../lib/api.js";
import { moment, zoneOf } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { hasCalendar, promiseOf } from "../lib/periods.js";
import { confirmAction } from "../ui/dialog.js";
import { button, card } from "../ui/parts.js";
import { longTable, printButton } from "../ui/printing.js";
import { notice, toast, whileBusy } from "../ui/states.js";
import { TELL_THEM } from "./dialogs.js";
import { floorPreview } from "./floor-preview.js";
import { bookingLink, classAndSize, mayCorrect, movedFrom, timeOf } from "./table.js";
import { canOverrideInto, timeChooser } from "./times.js";

const MOST_AT_ONCE = 1000;

/** `ticked` holds the ids that are chosen, and outlasts each drawing of the list. */
export function dispatchList(pool, report, bookings, ticked, refresh) {
  const problems = h("div");
  const download = button("Download CSV", () =>
    whileBusy(download, problems, () => saveCsv(report)),
  );
  const correctable = bookings.length > 0 && mayCorrect(pool, report.ends_at ?? report.closed_at);
  const listed = new Set(bookings.map(({ id }) => id));
  for (const id of ticked) if (!listed.has(id)) ticked.delete(id);

  function order(booking) {
    const { id, reference } = booking;
    const tick = h("input.tick", {
      type: "checkbox",
      checked: ticked.has(id),
      "aria-label": `Choose ${reference || id}`,
      "data-focus": `tick ${id}`,
      oninput: ({ target }) => (target.checked ? ticked.add(id) : ticked.delete(id)),
    });
    return [correctable && tick, bookingLink(booking)];
  }
  const columns = [
    ["Order", order, "lead"],
    ["Class", (each) => classAndSize(pool, each), "snug"],
    ["Promised", (each) => [promiseOf(pool, each), movedFrom(each)], "wide"],
  ];

  function act(text, ask, kind) {
    async function onDone() {
      ticked.clear();
      await refresh();
    }
    function open() {
      const ids = ticked.size ? [...ticked] : [...listed];
      const who = ids.length === listed.size && ids.length > 1 ? "all " : "";
      if (ids.length <= MOST_AT_ONCE)
        return ask(pool, report, ids, who + count(ids.length, "booking"), onDone);
      const first = ids.slice(0, MOST_AT_ONCE);
      return ask(pool, report, first, `the first ${count(MOST_AT_ONCE, "booking")}`, onDone);
    }
    return button(text, open, { kind });
  }

  const corrected = report.amended.at(-1);
  const since = corrected ? `. Corrected ${moment(corrected.at, zoneOf(pool))}.` : "";
  return card(
    {
      title: "Dispatch list",
      subtitle: `${count(bookings.length, "booking")} to serve${since}`,
      action: [printButton("the dispatch list"), download],
    },
    problems,
    correctable &&
      h(
        "div.actions.corrections",
        act("Move…", askToMove),
        act("Cancel…", askToCancel, "danger"),
        h("p.hint", "Those that you tick, or else everyone."),
      ),
    bookings.length > 0 && longTable("To serve", columns, bookings),
  );
}

/** Whom to tell, and what. */
export function corrections(pool, { amended }) {
  const outcome = ({ action, booking }) =>
    ({
      cancelled: "Cancelled",
      moved: `Moved to ${timeOf(pool, booking)}`,
      changed: ["Now ", classAndSize(pool, booking)],
    })[action];
  const who = ({ actor, at }) => [actor?.name, moment(at, zoneOf(pool))].filter(Boolean).join(", ");
  const columns = [
    ["Order", bookingLink, "lead"],
    ["What changed", outcome],
    ["By", who, "wide"],
  ];
  return (
    amended.length > 0 &&
    card(
      {
        title: "Corrections",
        subtitle: `${count(amended.length, "change")} since the cut-off. ${TELL_THEM}`,
        action: printButton("the corrections"),
      },
      longTable("Corrections", columns, amended),
    )
  );
}

function askToMove(pool, report, ids, whom, onDone) {
  const target = () => (times ? times.read() : pool.open_period.period_id);
  const floor = floorPreview(pool, () => ({
    ids,
    change: { period_id: target(), override: true },
  }));
  const times = hasCalendar(pool) && timeChooser(pool, {}, floor.refresh);
  function offerOf(period) {
    const free = period.capacity - period.taken;
    return canOverrideInto(period) && [free > 0, free > 0 ? `${number(free)} free` : "No room"];
  }
  if (times) times.show({}, offerOf);
  else floor.refresh();

  async function action() {
    const body = { pool: pool.name, ids, period_id: target() };
    const { done, left } = await post(`/service-phase/${report.period}/move`, body);
    await onDone();
    const staying = left.filter(({ reason }) => reason !== "not_on_list").length;
    const rest = staying ? ` ${number(staying)} did not fit, and are still on the list.` : "";
    toast(`${count(done.length, "booking")} moved.${rest}`);
  }
  const rule = "Each keeps its price, and may take a place that was kept for a dearer class.";
  const body = [
    h("p.muted", times ? rule : `They go to the open period. ${rule}`),
    times && [h("div.field-grid.order", times.from), times.list],
    floor.element,
  ];
  confirmAction({ title: `Move ${whom}`, body, label: "Move bookings", wide: true, action });
}

function askToCancel(pool, report, ids, whom, onDone) {
  confirmAction({
    title: `Cancel ${whom}?`,
    body: [h("p", "This cannot be undone."), notice("info", TELL_THEM)],
    label: "Cancel bookings",
    danger: true,
    async action() {
      const path = `/service-phase/${report.period}/cancel`;
      const { done } = await post(path, { pool: pool.name, ids });
      await onDone();
      toast(`${count(done.length, "booking")} cancelled.`);
    },
  });
}

/** Fetched, not linked to, because a link could only carry a key in its URL. */
async function saveCsv({ pool, period, date, name }) {
  const response = await request("GET", `/service-phase/${period}/dispatch.csv`, {
    query: { pool },
  });
  const href = URL.createObjectURL(await response.blob());
  const download = `${[pool, date, name ?? period].filter(Boolean).join("-")}.csv`;
  h("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
