// A configuration as the form holds it, all text, and back. What is not edited survives the trip.
// Text that cannot be read is sent as it is, so that the API names the field.

import { own, patienceOf } from "../lib/classes.js";
import { randomId } from "../lib/dom.js";
import { ownZone } from "../lib/locale.js";
import { COUNTED_UNITS } from "../lib/quotas.js";
import { parseAmount, parsePrice, parseShare, parseWhole, retyped } from "../lib/typed.js";
import { WEEKDAYS } from "../lib/wording.js";

export const SCOPES = ["windows", "zones", "classes"];

export const newClass = () => ({
  ...{ name: "", reward: "", patience: "0", maxSize: "1", limit: "" },
  ...{ windows: null, notice: "", daysAhead: "" },
});
export const newQuota = () => ({
  ...{ name: "", capacity: "", unit: "orders", per: "date", usual: "" },
  ...{ windows: null, zones: null, classes: null },
});
export const newCutoff = () => ({ days: WEEKDAYS.slice(0, 5), at: "14:00", capacity: "" });

/** A window that follows on from `last`. An empty `daysBefore` closes it when it starts. */
export function newWindow(last) {
  const usual = { days: WEEKDAYS.slice(0, 6), daysBefore: "", at: "22:00" };
  return {
    ...usual,
    ...last,
    id: randomId(),
    name: "",
    from: last?.to ?? "08:00",
    to: last ? "" : "12:00",
    capacity: "",
  };
}

export function draftOf({
  capacity,
  currency,
  classes,
  policy,
  limits,
  min_guarantee,
  floor,
  decide_by,
  book_ahead,
  schedule,
  zones,
  quotas,
  ...others
}) {
  const usualFloor = policy === "forecast" ? "middle" : "low";
  const draft = {
    others,
    name: "",
    capacity: text(capacity),
    currency: text(currency),
    policy,
    floor: floor ?? (min_guarantee == null ? usualFloor : "own"),
    guarantee: min_guarantee == null ? "" : retyped(Number((min_guarantee * 100).toPrecision(12))),
    decideBy: decide_by === "value" ? "value" : "price",
    schedule: scheduleDraft(schedule ?? {}, book_ahead),
    zones: (zones ?? []).map((name) => ({ name, savedName: name })),
  };
  draft.classes = classes.map((each) => classDraft(draft, limits, each));
  draft.quotas = (quotas ?? []).map((each) => quotaDraft(draft, each));
  return draft;
}

export function configOf(draft) {
  const { capacity, currency, policy, floor, guarantee, schedule, others } = draft;
  const config = {
    ...others,
    capacity: whole(capacity),
    classes: draft.classes.map((each) => ({ ...classOf(each), ...rulesOf(draft, each) })),
    policy,
  };
  if (currency) config.currency = currency;
  if (policy === "forecast" && floor === "low") config.floor = floor;
  if (policy === "forecast" && floor === "own")
    config.min_guarantee = parseShare(guarantee) ?? guarantee;
  if (policy === "forecast" && draft.decideBy === "value") config.decide_by = "value";
  if (draft.zones.length) config.zones = draft.zones.map(tidyName);
  if (draft.quotas.length) config.quotas = draft.quotas.map((each) => quotaOf(draft, each));
  if (policy === "custom") {
    const limit = (each) => whole(isDearest(draft, each) ? capacity : each.limit);
    config.limits = Object.fromEntries(draft.classes.map((each) => [tidyName(each), limit(each)]));
  }
  if (schedule.kind === "none") return config;
  if (schedule.daysAhead.trim()) config.book_ahead = `${whole(schedule.daysAhead)}d`;
  return { ...config, schedule: scheduleOf(schedule) };
}

/** A name that was saved with spaces round it keeps them, since a checkout sends it that way. */
export const tidyName = ({ name, savedName }) => (name === savedName ? name : name.trim());

export function classOf({ reward, patience, maxSize, others, ...named }) {
  return {
    ...others,
    name: tidyName(named),
    reward: parsePrice(reward) ?? reward,
    // `flexible` is how a wait of one period has always been written.
    ...(["0", "1"].includes(patience)
      ? { flexible: patience === "1" }
      : { patience: whole(patience) }),
    ...(whole(maxSize) !== 1 && { max_size: whole(maxSize) }),
  };
}

/** The rows that a quota or a class can be limited to. */
export function rowsOf(draft, kind) {
  if (kind !== "windows") return draft[kind];
  return draft.schedule.kind === "windows" ? draft.schedule.windows : [];
}

function scopeDraft(draft, kind, names) {
  return names ? rowsOf(draft, kind).filter(({ name }) => names.includes(name)) : null;
}

/** If its last row is removed, the empty list is refused: it must not come to mean "all". */
function scopeOf(draft, model, kind) {
  const rows = model[kind] && rowsOf(draft, kind).filter((row) => model[kind].includes(row));
  return rows && { [kind]: [...new Set(rows.map(tidyName))] };
}

function classDraft(draft, limits, saved) {
  const { name, reward, patience, flexible, max_size, windows, notice, book_ahead, ...others } =
    saved;
  return {
    others,
    name,
    savedName: name,
    reward: retyped(reward),
    patience: text(patienceOf({ patience, flexible })),
    maxSize: text(max_size ?? 1),
    limit: text(own(limits ?? {}, name)),
    windows: scopeDraft(draft, "windows", windows),
    notice: text(notice).replace(/h$/, ""),
    daysAhead: text(book_ahead).slice(0, -1),
  };
}

function rulesOf(draft, row) {
  const [notice, days] = [row.notice.trim(), row.daysAhead.trim()];
  return {
    ...scopeOf(draft, row, "windows"),
    ...(notice && { notice: parseWhole(notice) === null ? notice : `${parseWhole(notice)}h` }),
    ...(days && { book_ahead: `${whole(days)}d` }),
  };
}

function quotaDraft(draft, saved) {
  return {
    name: saved.name,
    savedName: saved.name,
    capacity: retyped(saved.capacity),
    unit: saved.unit ?? "places",
    per: saved.per ?? "period",
    usual: retyped(saved.default ?? ""),
    ...Object.fromEntries(SCOPES.map((kind) => [kind, scopeDraft(draft, kind, saved[kind])])),
  };
}

function quotaOf(draft, row) {
  const [unit, usual] = [row.unit.trim(), row.usual.trim()];
  return Object.assign(
    { name: tidyName(row), capacity: amount(row.capacity), unit, per: row.per },
    usual && !COUNTED_UNITS.includes(unit) && { default: amount(usual) },
    ...SCOPES.map((kind) => scopeOf(draft, row, kind)),
  );
}

/** The dearest class's limit is always the capacity. At one price, a class that can wait ranks lower. */
export function isDearest({ classes }, candidate) {
  const price = (each) => Number(parsePrice(each.reward));
  const waits = (each) => each.patience !== "0";
  if (!price(candidate) || classes.some((each) => price(each) > price(candidate))) return false;
  const urgent = classes.filter((each) => !waits(each));
  return !(
    waits(candidate) &&
    urgent.length &&
    urgent.every((each) => price(each) === price(candidate))
  );
}

function scheduleDraft({ timezone, every, cutoffs, windows, closed_dates }, bookAhead) {
  const windowDraft = ({ cutoff, capacity, ...rest }) => ({
    ...rest,
    id: rest.id ?? randomId(),
    savedName: rest.name,
    capacity: text(capacity),
    daysBefore: cutoff ? text(cutoff.days_before ?? 0) : "",
    at: cutoff?.at ?? "22:00",
  });
  const rows = windows?.map(windowDraft) ?? [newWindow()];
  const timing = ({ days, daysBefore, at }) => `${days} ${daysBefore} ${at}`;
  return {
    kind: (windows && "windows") ?? (cutoffs && "cutoffs") ?? (every && "every") ?? "none",
    timezone: timezone ?? ownZone(),
    daysAhead: bookAhead?.slice(0, -1) ?? "",
    length: every?.slice(0, -1) ?? "1",
    unit: every?.slice(-1) ?? "d",
    cutoffs: cutoffs?.map((each) => ({ ...each, capacity: text(each.capacity) })) ?? [newCutoff()],
    windows: rows,
    // Days and a cut-off that all windows have in common are typed once.
    shared: rows.every((each) => timing(each) === timing(rows[0])) ? timingOf(rows[0]) : null,
    closedDates: (closed_dates ?? []).map((date) => ({ date })),
  };
}

export const timingOf = ({ days, daysBefore, at }) => ({ days, daysBefore, at });

function scheduleOf({ kind, timezone, length, unit, cutoffs, windows, shared, closedDates }) {
  const places = (capacity) => capacity.trim() && { capacity: whole(capacity) };
  const cutoffOf = ({ days, at, capacity }) => ({ days, at, ...places(capacity) });
  const windowOf = ({ id, days, from, to, daysBefore, at, capacity, ...named }) => ({
    ...{ id, name: tidyName(named), days, from, to, ...places(capacity) },
    ...(daysBefore && { cutoff: { days_before: Number(daysBefore), at } }),
  });
  const periods = {
    every: length.trim() + unit,
    cutoffs: cutoffs.map(cutoffOf),
    windows: windows.map((each) => windowOf({ ...each, ...shared })),
  };
  return {
    timezone: timezone.trim(),
    closed_dates: closedDates.map(({ date }) => date),
    [kind]: periods[kind],
  };
}

const text = (value) => String(value ?? "");
const amount = (typed) => parseAmount(typed) ?? typed;
const whole = (typed) => parseWhole(typed) ?? typed;
