"""Checks of capacity, promises and guarantees, worked out from the rows with no product code."""

from collections import Counter, defaultdict
from fractions import Fraction

from polyra.booking.reports import GUARANTEE_MISSED
from tests.faults.check_corrections import as_dispatched
from tests.faults.check_record import ARRIVALS

_RELEASED = ("cancelled", "expired")


@as_dispatched
def capacity(_, stored):
    """No change is forced, so no period may be overcommitted."""
    served = Counter()
    for row in stored.bookings:
        served[row["served_in_period"]] += row["size"]
    for report, offered in _capacities(stored):
        period, places = report["period"], served[report["period"]]
        if not places == report["taken"] <= report["capacity"] <= offered:
            yield f"period {period}: served {places} places of {offered}, and reported {report}"


@as_dispatched
def promises(_, stored):
    listed = defaultdict(list)
    for period, report in stored.reports.items():
        for each in report["served"]:
            listed[each["id"]].append((period, each["size"]))
    by_id = {report["period_id"]: report for report in stored.reports.values()}
    for row in stored.bookings:
        name, status, lines = row["id"], row["status"], listed.pop(row["id"], [])
        if status in (*_RELEASED, "rejected"):
            if lines or (status == "rejected") != bool(row["reason"]):
                yield f"{name}: {status}, with reason {row['reason']}, served in {lines}"
        elif status != "served" or lines != [(row["served_in_period"], row["size"])]:
            yield f"{name}: accepted, now {status}, on the lists as {lines}"
        elif not _is_kept(row, stored.reports[row["served_in_period"]], by_id, stored):
            yield f"{name}: served outside its promise: {row}"
    for booking_id in listed:
        yield f"{booking_id}: on a list to be served, and not a booking"


@as_dispatched
def guarantees(_, stored):
    reward = Counter()
    for row in stored.bookings:
        reward[row["served_in_period"]] += _worth(row)
    demand, releases = _demand(stored)
    for period, report in stored.reports.items():
        best = sum(sorted(demand[period].elements(), reverse=True)[: report["capacity"]])
        if (report["reward"], report["benchmark"]) != (reward[period], best):
            yield f"period {period}: reward and benchmark are really {reward[period]} and {best}"
        # The log does not say where a booking was seated, only where it could have been.
        most = sum(worth for first, last, worth in releases if first <= period <= last)
        if (released := Fraction(report["released_reward"])) > most:
            yield f"period {period}: at most {most} was released"
        if reward[period] + released < Fraction(str(report["guarantee"] or 0)) * best:
            yield f"period {period}: under its guarantee of {report['guarantee']}"
        if report["guarantee_note"] == GUARANTEE_MISSED:
            yield f"period {period}: the report itself says that the guarantee was missed"


def _capacities(stored):
    """Each closed period's report, with the places that its configuration and its date offered."""
    version, rules = 1, {}
    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        if kind == "pool.applied" or (kind == "pool.changed" and data["effective"] == "now"):
            version = data["version"]
        elif kind == "pool.date_changed":
            rules[data["date"]] = data
        elif kind == "period.closed":
            config, rule = stored.terms[version].config, rules.get(data["date"], {})
            windows = config.schedule.windows if config.schedule else ()
            own = {each.name: each.capacity for each in windows} | (rule.get("capacities") or {})
            places = rule.get("capacity") or own.get(data["name"]) or config.capacity
            yield stored.reports[data["period"]], 0 if rule.get("closed") else places


def _is_kept(row, served, by_id, stored):
    asked, latest = by_id.get(row["period_id"]), by_id.get(row["latest_period_id"], served)
    if not asked or not asked["period"] <= served["period"] <= latest["period"]:
        return False
    if row["date"] is None:
        return served["period"] <= row["serve_by_period"] <= asked["period"] + _waits(row, stored)
    in_time = row["starts_at"] <= served["starts_at"] and served["ends_at"] <= row["ends_at"]
    if (waits := _waits(row, stored)) == "same_day":
        return in_time and served["date"] == row["date"]
    return in_time and (waits > 0 or served is asked)  # a window may be added inside a promise


def _waits(row, stored):
    """A class is as patient in every configuration of its pool."""
    return stored.terms[1].config.class_named[row["class"]].waits


def _demand(stored):
    """The places asked of each period by reward, less those given back while it was unserved.

    Also each release: the first and last period in which it could have had a seat, and its worth.
    """
    numbers = {report["period_id"]: period for period, report in stored.reports.items()}
    demand, releases, states, now_open = defaultdict(Counter), [], {}, 1

    def ask(booking, places):
        demand[numbers.get(booking["period_id"])][booking["reward"]] += places

    def release(booking, places):
        asked = numbers.get(booking["period_id"], now_open)
        if asked >= now_open:
            ask(booking, -places)
        last = numbers.get(booking["latest_period_id"], len(numbers))
        releases.append((max(asked, now_open), last, Fraction(booking["reward"]) * places))

    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        now_open += kind == "period.closed"
        if not kind.startswith("booking."):
            continue
        was, states[data["id"]] = states.get(data["id"], data), data
        if kind in ARRIVALS:
            if data["reason"] != "closed":
                ask(data, data["size"])
        elif data["status"] in _RELEASED:
            release(was, was["size"])
        elif kind == "booking.changed" and _only_shrank(was, data):
            release(was, was["size"] - data["size"])
        elif kind == "booking.changed":
            release(was, was["size"])
            ask(data, data["size"])
    return demand, releases


def _only_shrank(was, now):
    return now["size"] < was["size"] and all(was[n] == now[n] for n in ("class", "period_id"))


def _worth(booking):
    return Fraction(booking["reward"]) * booking["size"]
