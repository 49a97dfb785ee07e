"""Checks of capacity, promises and guarantees, worked out from the rows with no product code."""

from collections import Counter, defaultdict
from fractions import Fraction

from polyra.booking.reports import GUARANTEE_MISSED
from tests.faults.check_corrections import as_dispatched
from tests.faults.check_record import ARRIVALS
from tests.faults.excuses import allowed, may_lack_a_guarantee
from tests.support.tenant import at

_GIVEN_A_PLACE = "booking.booked", "booking.held", "booking.offered"
_RELEASED = ("cancelled", "expired")


@as_dispatched
def capacity(record, stored):
    """Only a period that was forced may be overcommitted, and only with places that it once had."""
    served = Counter()
    for row in stored.bookings:
        served[row["served_in_period"]] += row["size"]
    most, forced = allowed(record, stored)
    for period, report in stored.reports.items():
        places, over = served[period], max(served[period] - report["capacity"], 0)
        is_true = (report["taken"], report["overcommitted"]) == (places, over)
        is_allowed = max(places, report["capacity"]) <= most.get(period, 0)
        if not (is_true and is_allowed) or (over and period not in forced):
            said = {name: report[name] for name in ("capacity", "taken", "overcommitted")}
            yield f"period {period}: served {places} places of {most.get(period)}, and said {said}"


@as_dispatched
def promises(_, stored):
    listed = defaultdict(list)
    for period, report in stored.reports.items():
        for each in report["served"]:
            listed[each["id"]].append((period, each["size"]))
    by_id = {report["period_id"]: report for report in stored.reports.values()}
    never_offered = {each["id"] for each in stored.events("booking.waitlisted")}
    never_offered -= {each["id"] for each in stored.events("booking.offered")}
    for row in stored.bookings:
        name, status, lines = row["id"], row["status"], listed.pop(row["id"], [])
        if status in (*_RELEASED, "rejected"):
            if lines or (status == "rejected" or name in never_offered) != bool(row["reason"]):
                yield f"{name}: {status}, with reason {row['reason']}, served in {lines}"
        elif status != "served" or lines != [(row["served_in_period"], row["size"])]:
            yield f"{name}: accepted, now {status}, on the lists as {lines}"
        elif not _is_kept(row, stored.reports[row["served_in_period"]], by_id, stored):
            yield f"{name}: served outside its promise: {row}"
    for booking_id in listed:
        yield f"{booking_id}: on a list to be served, and not a booking"
    for event in stored.log:
        asked = event["type"] in _GIVEN_A_PLACE and by_id.get(event["data"]["period_id"])
        if asked and asked["closes_at"] and at(event["at"]) >= at(asked["closes_at"]):
            yield f"{event['data']['id']}: accepted after its period's cut-off"


@as_dispatched
def guarantees(record, stored):
    reward = Counter()
    for row in stored.bookings:
        reward[row["served_in_period"]] += _worth(row)
    demand, releases = _demand(stored)
    excused = may_lack_a_guarantee(record, stored)
    for period, report in stored.reports.items():
        best = sum(sorted(demand[period].elements(), reverse=True)[: report["capacity"]])
        if (report["reward"], report["benchmark"]) != (reward[period], best):
            yield f"period {period}: reward and benchmark are really {reward[period]} and {best}"
        # The log does not say where a booking was seated, only where it could have been.
        most = sum(
            _worth(each) for first, last, each in releases if _may_sit(each, first, last, report)
        )
        if (released := Fraction(report["released_reward"])) > most:
            yield f"period {period}: at most {most} was released"
        if reward[period] + released < Fraction(str(report["guarantee"] or 0)) * best:
            yield f"period {period}: under its guarantee of {report['guarantee']}"
        if report["guarantee_note"] == GUARANTEE_MISSED:
            yield f"period {period}: the report itself says that the guarantee was missed"
        elif report["guarantee"] is None and period not in excused:
            yield f"period {period}: no guarantee, and nobody overruled it or was told"
        elif report["guarantee"] is not None and report["quotas"]:
            yield f"period {period}: a guarantee under a quota, where none is proven"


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

    Also each release: the first and last period in which it could have had a seat, and its places.
    """
    numbers = {report["period_id"]: period for period, report in stored.reports.items()}
    demand, releases, states, now_open = defaultdict(Counter), [], {}, 1

    def ask(booking, places):
        """A booking that was deferred can still change, but its first period's demand is final."""
        if (asked := numbers.get(booking["period_id"], 0)) >= now_open:
            demand[asked][booking["reward"]] += places

    def release(booking, places):
        asked = numbers.get(booking["period_id"], now_open)
        ask(booking, -places)
        last = numbers.get(booking["latest_period_id"], len(numbers))
        releases.append((max(asked, now_open), last, booking | {"size": places}))

    for kind, data in ((event["type"], event["data"]) for event in stored.log):
        now_open += kind == "period.closed"
        if not kind.startswith("booking."):
            continue
        was, states[data["id"]] = states.get(data["id"], data), data
        if kind in ARRIVALS:
            if data["reason"] != "closed":
                ask(data, data["size"])
        elif was["status"] == "waitlisted":  # it counts once, at the price of its offer if any
            if kind == "booking.offered":
                ask(was, -was["size"])
                ask(data, data["size"])
        elif data["status"] in _RELEASED:
            release(was, was["size"])
        elif kind == "booking.changed" and _only_shrank(was, data):
            release(was, was["size"] - data["size"])
        elif kind == "booking.changed":
            release(was, was["size"])
            ask(data, data["size"])
    return demand, releases


def _may_sit(booking, first, last, report):
    """After a change of cut-offs, a window inside a promise can close later than its last."""
    is_inside = report["name"] and booking["starts_at"] <= report["starts_at"] < booking["ends_at"]
    return first <= report["period"] <= last or is_inside


def _only_shrank(was, now):
    return now["size"] < was["size"] and all(was[n] == now[n] for n in ("class", "period_id"))


def _worth(booking):
    return Fraction(booking["reward"]) * booking["size"]
