// One webhook: whether it works, and its latest deliveries.

import { get, post, request } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/errors.js";
import { count } from "../lib/format.js";
import { go, link } from "../lib/router.js";
import { copyBox } from "../ui/copy.js";
import { confirmAction } from "../ui/dialog.js";
import { live } from "../ui/live.js";
import { pager } from "../ui/pager.js";
import { badge, button, card, pageHead, table } from "../ui/parts.js";
import { notice, toast, whileBusy } from "../ui/states.js";

const DELIVERIES_SHOWN = 25;
const STATUSES = {
  retrying: ["warn", "Trying again"],
  paused: ["bad", "Paused"],
};
export const EVENTS = {
  "booking.booked": "Booking made",
  "booking.held": "Place held",
  "booking.confirmed": "Hold confirmed",
  "booking.waitlisted": "Joined a waiting list",
  "booking.offered": "Offered a place",
  "booking.extended": "Hold extended",
  "booking.expired": "Hold or wait lapsed",
  "booking.changed": "Booking changed",
  "booking.cancelled": "Booking cancelled",
  "booking.rejected": "Customer turned away",
  "period.closed": "Dispatch list ready",
  "period.idle": "Empty periods closed",
  "pool.created": "Pool created",
  "pool.changed": "Settings saved",
  "pool.applied": "Settings in force",
  "pool.date_changed": "Date changed",
  "pool.archived": "Pool archived",
  "webhook.test": "Test",
};

export function statusBadge({ status, last_try: last }) {
  if (status in STATUSES) return badge(...STATUSES[status]);
  if (!last) return badge("info", "Not tried yet");
  return last.delivered ? badge("good", "Working") : badge("bad", "Last try failed");
}

export function secretCard({ secret, notes }, action) {
  const subtitle =
    "Their system uses it to check that a message is from Polyra. Copy it now: it cannot be shown again.";
  return card(
    { title: "For your engineer", subtitle, action },
    copyBox("Signing secret", secret),
    notes.map((note) => h("p.hint", sentence(note))),
  );
}

export async function webhookPage(id, signal) {
  const path = `/admin/webhooks/${encodeURIComponent(id)}`;
  const [pages, problems, secret] = [pager(["Newer", "Older"]), h("div"), h("div")];
  const load = () =>
    Promise.all([
      get(path),
      get(`${path}/deliveries`, { after: pages.after(), limit: DELIVERIES_SHOWN }),
    ]);

  function draw([webhook, { deliveries, next }], refresh) {
    const act = (text, work) =>
      button(text, ({ target }) => whileBusy(target, problems, () => work().then(refresh)));
    const test = async () =>
      toast(
        (await post(`${path}/test`)).delivered ? "The test was delivered." : "The test failed.",
      );
    const resume = () => post(`${path}/resume`, {}).then(() => toast("Polyra is trying again."));
    return [
      pageHead(
        "Webhook",
        [webhook.url, ` · ${webhook.pool ?? "all pools"} `, statusBadge(webhook)],
        act("Send a test", test),
        button("New secret…", () => askToRotate(path, secret)),
        button("Remove…", () => askToRemove(path), { kind: "danger" }),
      ),
      problems,
      secret,
      webhook.status !== "active" &&
        notice(
          "warn",
          h(
            "div.card-head",
            h(
              "p",
              sentence(webhook.reason ?? "It is not answering"),
              ` ${count(webhook.waiting, "message")} waiting.`,
            ),
            act("Try again now", resume),
          ),
        ),
      card(
        { title: "Deliveries", subtitle: "Each try at sending a message, the latest first." },
        deliveries.length
          ? table("Deliveries", COLUMNS, deliveries)
          : h("p.muted", "Nothing has been sent yet."),
        pages.controls(next, refresh),
      ),
    ];
  }

  return live(load, draw, signal);
}

const COLUMNS = [
  ["Message", ({ type }) => EVENTS[type] ?? type, "lead"],
  ["Pool", ({ pool }) => pool],
  ["Sent", ({ at }) => moment(at)],
  [
    "Result",
    ({ delivered, error }) =>
      delivered
        ? badge("good", "Delivered")
        : [badge("bad", "Failed"), " ", error && sentence(error)],
  ],
];

function askToRotate(path, secret) {
  confirmAction({
    title: "Make a new secret?",
    body: h("p", "The old one works for one more day, so that your engineer has time to switch."),
    label: "Make new secret",
    async action() {
      fill(secret, secretCard(await post(`${path}/rotate`, {})));
    },
  });
}

function askToRemove(path) {
  confirmAction({
    title: "Remove this webhook?",
    body: h("p", "Nothing more is sent to it, not even what is waiting. This cannot be undone."),
    label: "Remove webhook",
    danger: true,
    async action() {
      await request("DELETE", path);
      toast("The webhook is removed.");
      go(link("webhooks"));
    },
  });
}
