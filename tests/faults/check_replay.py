"""Run the log, an event at a time, through a pool in memory, with no database or lock."""

import math
from datetime import date

from polyra.booking import commands
from polyra.booking.amending import end
from polyra.booking.passing import PassTime
from polyra.booking.step import Command
from polyra.calendar.instants import SECOND
from polyra.calendar.timetable import USUAL, DateRule
from polyra.errors import Problem
from polyra.schemas.bookings import ArrivalLine, ChangeRequest
from tests.faults.pools import CLEARED
from tests.faults.stored import as_json
from tests.support.memory import RecordedPool
from tests.support.tenant import at


def replay(record, stored):
    """Stops at the first difference, since all that follows depends on it."""
    if stored.pool in CLEARED:
        return
    pool = _Replayed(record, stored)
    for event in stored.log:
        try:
            logged, replayed = pool.apply(event["type"], event["data"], at(event["at"]))
        except (Problem, LookupError, ValueError, AssertionError) as error:
            logged, replayed = {"it": "happened"}, {"it": repr(error)}
        if wrong := {n: (v, replayed.get(n)) for n, v in logged.items() if v != replayed.get(n)}:
            yield f"event {event['seq']}, {event['type']}, logged and replayed: {wrong}"
            return


class _Lapse(Command):
    def __init__(self, booking_id):
        self._id = booking_id

    def apply(self, draft):
        assert draft.booking(self._id).status == "held"
        return end(draft, draft.booking(self._id), "expired")


class _Replayed:
    def __init__(self, record, stored):
        self._stored, began = stored, at(stored.log[0]["at"])
        self._shop = RecordedPool(stored.terms[1], began, record.tenant_id, stored.pool)
        self._ids = {}  # in memory, by those in the log
        arrivals = (line for line, _ in record.bookings())
        self._overridden = {line["reference"] for line in arrivals if line.get("override")}

    def apply(self, kind, data, moment):
        """What the log says, and what the pool in memory gives."""
        shop = self._shop
        shop.now = max(shop.now, moment)
        if kind.startswith("booking."):
            replayed = self._booking(kind.removeprefix("booking."), data) | {"id": data["id"]}
            if "previous" in replayed:
                replayed["previous"]["id"] = data["id"]
            return data, replayed
        if kind == "period.closed":
            shop.step(commands.Close(data["period"]))
            while shop.pool.task:
                shop.step(PassTime())
            made, logged = shop.reports[-1], self._stored.reports[data["period"]] | data
            return _comparable(logged), _comparable(as_json(made.summary) | made.lists)
        if kind in ("pool.created", "pool.changed"):
            version, effective = data["version"], data["effective"]
            day = None if effective in ("now", "next_period") else date.fromisoformat(effective)
            when = effective == "now", self._stored.versions[version].forced, day
            shop.step(commands.Configure(self._stored.terms[version], "replay", *when))
        elif kind == "pool.archived":
            shop.step(commands.Archive("replay"))
        elif kind == "pool.date_changed":
            rule = DateRule(data["capacity"], data["capacities"], data["closed"])
            day = date.fromisoformat(data["date"])
            shop.step(commands.SetDate(day, None if rule == USUAL else rule, force=True))
        elif kind == "pool.applied" and shop.pool.pending:  # by the date's change that follows
            return data, {"version": shop.pool.version, "period": shop.pool.period}
        latest = (each for each in reversed(shop.events[-2:]) if each.type == kind)
        return data, as_json(next(latest, shop.events[-1]).data)

    def _booking(self, what, data):
        shop, until = self._shop, data["hold_expires_at"]
        seconds = until and math.ceil((at(until) - shop.now) / SECOND)  # a cut-off can shorten it
        order = {name: data[name] for name in ("class", "size", "period_id")}
        if what in ("booked", "held", "rejected"):
            line = order | {"reference": data["reference"], "hold_seconds": seconds}
            line["override"] = data["reference"] in self._overridden
            booking = shop.step(commands.Arrive(ArrivalLine.model_validate(line)))
            self._ids[data["id"]] = booking.id
            return as_json(booking)
        booking, announced = shop.rows.by_id[self._ids[data["id"]]], shop.pool.last_seq
        override = booking.status == "served"
        match what:
            case "expired":  # the log, not a clock, says when a hold ran out
                shop.step(_Lapse(booking.id))
            case "confirmed":
                shop.step(commands.Confirm(booking.id))
            case "cancelled":
                shop.step(commands.Cancel(booking.id, override))
            case "extended":
                shop.step(commands.Extend(booking.id, seconds))
            case "changed":
                # A deferred booking that only grows keeps its promise, yet names its new period.
                if data["starts_at"] and data["starts_at"] == as_json(booking.view())["starts_at"]:
                    del order["period_id"]
                wanted = ChangeRequest.model_validate(order | {"override": override})
                shop.step(commands.Change(booking.id, wanted))
        assert shop.pool.last_seq == announced + 1, "in memory, it changed nothing"
        return as_json(shop.events[-1].data)


def _comparable(report):
    lists = {name: [each["reference"] for each in report[name]] for name in ("served", "deferred")}
    return report | lists
