// The API's refusals in an operations lead's words, chosen by code and field.

import { Problem } from "./api.js";
import { capitalised, count, percentDown } from "./format.js";

const BUG = "Polyra could not read the console’s request. Reload the page and try again.";

// Each says what happened, and then the way on. A test finds any code of the API's that is missing.
const BY_CODE = {
  unauthorized: "You are no longer signed in. Sign in again.",
  forbidden: "Your role may not do this. Ask an admin to do it, or to change your role.",
  pool_not_found: "That pool is not there, or is no longer one of yours. Choose one under Pools.",
  booking_not_found: "That booking is not there. Look for it under Bookings.",
  key_not_found: "That key is not there. Reload the page to see those that are.",
  webhook_not_found: "That webhook has been removed. Add it again under Webhooks.",
  history_not_found: "No past orders are uploaded. Choose a file under Past orders.",
  report_not_found: "It has not closed yet. Open it from the calendar to see its list so far.",
  not_held: "This booking is confirmed already, so it needs no more time. Leave it as it is.",
  period_not_open: "An earlier one is still open. Close that one first.",
  period_closed: "Its cut-off has just passed. Find its list under Dispatch.",
  capacity_below_promises: ({ shortfall }) =>
    `That is ${count(shortfall, "place")} too few for those already booked. Give more, or move some first.`,
  periods_have_bookings: "Customers are booked at times that this takes away. Move them first.",
  nothing_pending: "That change has started, or was withdrawn. See Recent changes under Settings.",
  not_enough_history:
    "There are too few past orders. Upload some, or wait for a few days to close.",
  pool_exists: "A pool has this name already, perhaps an archived one. Choose another.",
  idempotency_key_reused: "Your first try was saved after all. Go back, and look at what it did.",
  address_not_public:
    "Polyra sends only to addresses on the public internet. Ask your engineer for one.",
  cursor_ahead: "The pool’s history is shorter than it was, as after a restore. Reload the page.",
  // These two name the field or the row, and its fix.
  invalid_request: (error) => eachMistake(error) || BUG,
  unreadable_row: (error) => eachMistake(error) || sentence(error.detail),
  invalid_json: BUG,
  unsupported_media_type: BUG,
  no_etag: BUG,
  not_found: BUG,
  method_not_allowed: BUG,
  body_incomplete: "Sending was cut short, and nothing was saved. Try again.",
  internal_error: "Polyra hit a bug. Try again, and tell whoever runs it if it happens twice.",
  unreachable: "Polyra did not answer. Check your connection and try again.",
  unavailable: "Polyra is not available just now. Try again shortly.",
  database_unavailable: "Polyra is not available just now, and saved nothing. Try again shortly.",
  metrics_unavailable: "Polyra cannot read its own counters. Tell whoever runs it.",
  solver_unavailable: "Polyra is too busy to work this out. Try again shortly.",
  too_many_requests: "Polyra is too busy just now, and saved nothing. Try again shortly.",
  outcome_unknown: "Polyra cannot tell whether that was saved. Try again: it will not count twice.",
  version_conflict:
    "Someone else changed this pool first, so nothing was saved. Reload the page to see their change.",
  no_room: "There is no room there, so the booking is as it was. Choose another time.",
  unknown_period: "That time is no longer on the calendar. Choose another.",
  unknown_class: "This pool no longer has that class. Choose another.",
  unknown_zone: "This pool needs one of its own zones for each order. Choose one from the list.",
  unknown_unit: "This pool no longer counts that amount. Go back, and start the order again.",
  missing_amount: "A quota needs this order’s amount, such as its weight. Fill it in.",
  size_too_large: "That is more places than one order of this class may take. Give fewer.",
  already_served: ({ correctable_until }) =>
    correctable_until
      ? "It went out more than seven days ago, so its list is final. Make a new booking if need be."
      : "This booking has just gone to dispatch. Go back, and change it from there.",
  booking_cancelled: "This booking has been cancelled. Make a new one if it is still wanted.",
  not_accepted: "This customer was turned away, so there is no booking. Make a new one.",
  too_many_webhooks: "You have as many webhooks as Polyra allows. Remove one first.",
  body_timed_out: "Sending took too long, and nothing was saved. Try again on a faster connection.",
  hold_expired: "This hold has lapsed. Make a new booking instead.",
  pool_archived: "This pool is archived. Save its settings to reopen it.",
  pool_not_empty: "Customers are still booked here. Serve or cancel them before you archive it.",
  last_admin_key: "This is your only admin key. Make another before you revoke it.",
  last_admin:
    "This is the only admin of every pool. Make an admin key, or have another admin sign in first.",
  person_exists: "Someone here has that address already. Give them a new link instead.",
  person_not_found: "That person has been removed. Reload the page to see who is left.",
  invitation_not_found: "It has been used or replaced, or has expired. Ask an admin for a new one.",
  wrong_password: "That email and password do not match. Try again, or ask an admin for a link.",
  choose_tenant: "You have several accounts. Choose one.",
  too_many_tries: ({ retry_after }) =>
    `There have been too many tries. Try again in ${count(Math.ceil(retry_after / 60), "minute")}.`,
  cross_site_request: "This did not come from the console. Open the console and try again.",
  log_too_large: "This file is too large. Export fewer columns, or fewer months.",
  body_too_large: "This file is too large. Zip it, or export fewer columns.",
  guarantee_unreachable: ({ best_guarantee }) =>
    `These settings can guarantee at most ${percentDown(best_guarantee)}. Ask for that or less.`,
};

const PLACES = "Give a whole number of places, from 0 to 100,000.";
const AMOUNT = "Give a number, 0 or more, such as 300.";
const SELL_AHEAD = "Empty this, or under Schedule give the days that can be booked ahead.";
const TIME = "Give a time, such as 14:00.";

// A field's name has its positions left out. A code after it picks out one of several mistakes.
const BY_FIELD = {
  pool: "Give the pool a name of up to 100 characters.",
  capacity: PLACES,
  capacities: PLACES,
  effective: "Choose today or a later date.",
  to: "Choose a day that is open, and whose cut-off is still to come.",
  like: "Choose a day of the week that is in your schedule.",
  currency: "Choose a currency from the list.",
  book_ahead: "Give a whole number of days, up to 1,100; fewer if periods are very short.",
  min_guarantee: "Give a percentage from 0 to 100, such as 40.",
  "classes.name": "Give the class a name of up to 100 characters.",
  "classes.reward": "Give a price above 0, such as 2.99.",
  "classes.max_size": "Give a whole number from 1 to 1,000.",
  "classes.windows": "Tick at least one window, or all of them.",
  "classes.notice": "Give a whole number of hours, such as 12.",
  "classes.book_ahead": "Give a whole number of days, no more than the pool sells ahead.",
  "classes.notice needs_book_ahead": SELL_AHEAD,
  "classes.book_ahead needs_book_ahead": SELL_AHEAD,
  zones: "Give each zone a name of its own, of up to 100 characters.",
  "quotas too_large": "A pool can have 32 quotas at most.",
  "quotas duplicate_name": "Two quotas have the same name. Rename one.",
  "quotas.name": "Give the quota a name, such as “picking”.",
  "quotas.capacity": AMOUNT,
  "quotas.default": AMOUNT,
  "quotas.unit": "Type places, orders, or a unit such as kg.",
  "quotas.per": "A limit for each day needs a schedule. Choose one above.",
  "quotas.windows": "Tick at least one window, or all of them.",
  "quotas.zones": "Tick at least one zone, or all of them.",
  "quotas.classes": "Tick at least one class, or all of them.",
  "classes too_large": "A pool can have 26 classes at most.",
  "classes duplicate_name": "Two classes have the same name. Rename one.",
  "schedule.timezone": "Choose a time zone from the list, such as Europe/London.",
  "schedule.every": "Give a whole number that comes to one day or less.",
  "schedule.closed_dates": "Give a date from the years 2000 to 2999.",
  "schedule.cutoffs.days": "Choose at least one day.",
  "schedule.cutoffs.at": TIME,
  "schedule.cutoffs.capacity": PLACES,
  "schedule.windows duplicate_name": "Two windows on one day have the same name. Rename one.",
  "schedule.windows windows_out_of_order":
    "A window that starts later has an earlier cut-off than one before it. Move one of the cut-offs.",
  "schedule.windows cutoff_after_window":
    "The cut-off is after this window ends. Make it earlier, or the day before.",
  "schedule.windows.name": "Give the window a name, such as “morning”.",
  "schedule.windows.days": "Choose at least one day.",
  "schedule.windows.from": TIME,
  "schedule.windows.to": TIME,
  "schedule.windows.capacity": PLACES,
  "schedule.windows.cutoff.at": TIME,
  "size size_too_large": BY_CODE.size_too_large,
  size: "Give a whole number of places, 1 or more.",
  reference: "Give an order number of up to 200 characters.",
  label: "Use up to 100 characters.",
  email: "Give an email address, such as name@shop.example.",
  name: "Use up to 100 characters.",
  "password too_small": "Use at least 12 characters.",
  time_column: "Choose the column that says when each order was placed.",
  class_column: "Choose the column with each order’s class, or the one with its price.",
  date_order: "Its dates could be read in two ways. Choose how they are written.",
  decimal_mark: "Its prices could be read in two ways. Choose how they are written.",
  log_timezone: "Give a time zone such as Europe/London or UTC, or leave it empty.",
  url: "Give the whole address, starting with https://.",
  "url address_not_public": BY_CODE.address_not_public,
};

export const sentence = (text) => capitalised(text).replace(/[^.?]$/, "$&.");

/** One entry of a refusal's `errors`. Where the console has no words, the service's stand. */
export function explainField({ field, code, detail, words }) {
  const name = field.replace(/\[\d+\]/g, "").replace(/^capacities\..*/s, "capacities");
  return words ?? BY_FIELD[`${name} ${code}`] ?? BY_FIELD[name] ?? sentence(detail);
}

export function explain(error) {
  if (!(error instanceof Problem)) {
    console.error(error);
    return "The console hit a bug. Reload the page and try again.";
  }
  if (error.words) return error.words;
  const known = BY_CODE[error.code];
  if (known) return typeof known === "function" ? known(error) : known;
  return eachMistake(error) || sentence(error.detail); // from a service newer than this page
}

const eachMistake = ({ errors }) => errors.map(explainField).join(" ");

/** A refusal that the console words for itself. */
export const refused = (words) => new Problem({ words });
