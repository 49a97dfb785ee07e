"""What a pool writes down: bookings, events, period reports and configuration versions."""

import os
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Protocol

import orjson

from polyra.calendar.instants import Instant, rfc3339
from polyra.calendar.period import period_id
from polyra.planning.describe import json_number
from polyra.policies.quotas import PLAIN, Order
from polyra.policies.seating import Claim
from polyra.policies.terms import Terms
from polyra.schemas import bookings
from polyra.schemas.bookings import Reason, Status
from polyra.schemas.quotas import spelled
from polyra.schemas.reports import ReportSummary

Actor = str  # the person or key behind a request, as the JSON that events show
Cleared = Literal["done", "reseated", "left"]
Lists = dict[str, list[dict[str, Any]]]  # the lines of those served, and of those deferred

LIVE = ("held", "booked")
_SECRET_LENGTH = 26  # hexadecimal digits: 104 random bits
_secrets: list[str] = []
os.register_at_fork(after_in_child=_secrets.clear)


class Answer(Protocol):
    """What can be sent as it is, and stored."""

    def to_json(self) -> bytes: ...


class Document(dict[str, Any]):
    """An answer that is already JSON values."""

    def to_json(self) -> bytes:
        return orjson.dumps(self)


class Booking(NamedTuple):
    """One arrival and its answer. Its reward and promise change only if its customer asks."""

    tenant_id: str
    pool: str
    seq: int
    id: str
    class_name: str
    reward: str
    reference: str | None
    period: int  # the number of the one that was open when it arrived
    created_at: Instant
    status: Status
    reason: Reason | None = None
    serve_by_period: int | None = None
    serve_by: Instant | None = None
    served_in_period: int | None = None
    hold_expires_at: Instant | None = None
    size: int = 1
    period_key: str = ""  # of the period asked for
    period_date: str | None = None
    period_name: str | None = None
    latest_key: str | None = None
    starts_at: Instant | None = None
    ends_at: Instant | None = None
    amended: bool = False  # if so, its arrival is stored as an event
    # Its class as it was sold. Null if it had ended before these were kept.
    patience: str | None = None
    max_size: int | None = None
    decided_as: str | None = None
    decided: bool = False  # elsewhere
    overbooked: bool = False
    actor: Actor | None = None
    moved_from: str | None = None  # the closed period whose list it left, as JSON
    folded: str | None = None  # its reference as a search compares it, unless that is ASCII
    value: str | None = None  # if it gave its own, as an exact decimal
    zone: str | None = None
    uses: str | None = None  # the amounts that it gave: JSON, of exact decimals by unit
    quota: str | None = None  # that refused it
    seat_group: int | None = None
    offer_seconds: int | None = None  # if it joined a waiting list, how long an offer is held

    @property
    def claim(self) -> Claim:
        return Claim(
            self.class_name, self.reward, self.size, self.period_key, self.latest_key or "",
            self.starts_at, self.ends_at, self.serve_by, self.serve_by_period, self.decided_as,
            self.zone, self.seat_group,
        )  # fmt: skip

    @property
    def order(self) -> Order:
        if self.value is None and self.zone is None and self.uses is None:
            return PLAIN
        uses = {unit: Decimal(amount) for unit, amount in orjson.loads(self.uses or "{}").items()}
        return Order(None if self.value is None else Decimal(self.value), self.zone, uses)

    @property
    def waits(self) -> int | Literal["same_day"]:
        return "same_day" if self.patience == "same_day" else int(self.patience or 0)

    def with_claim(self, claim: Claim) -> "Booking":
        return self._replace(
            class_name=claim.class_name, reward=claim.reward, size=claim.size,
            period_key=claim.first, latest_key=claim.last, starts_at=claim.starts_at,
            ends_at=claim.ends_at, serve_by=claim.serve_by, serve_by_period=claim.serve_by_period,
            decided_as=claim.decided_as, seat_group=claim.group,
        )  # fmt: skip

    def with_order(self, order: Order) -> "Booking":
        uses = {unit: spelled(order.uses[unit]) for unit in sorted(order.uses)}
        return self._replace(
            value=None if order.value is None else spelled(order.value),
            zone=order.zone,
            uses=orjson.dumps(uses).decode() if uses else None,
        )

    def view(self) -> bookings.Booking:
        return bookings.Booking.model_validate(self.shown())

    def to_json(self) -> bytes:
        return self.shown().to_json()

    def shown(self) -> Document:
        """The one place that spells a booking's JSON. `schemas.bookings.Booking` describes it."""
        latest = self.latest_key and period_id(self.tenant_id, self.pool, self.latest_key)
        expiry = self.hold_expires_at if self.status in ("held", "expired") else None
        shown = {
            "id": self.id,
            "class": self.class_name,
            "reference": self.reference,
            "size": self.size,
            "value": _product(self.value, 1) if self.value else _product(self.reward, self.size),
            "zone": self.zone,
            "moved_from": self.moved_from and orjson.loads(self.moved_from),
            "pool": self.pool,
            "reward": json_number(float(self.reward)),
            "period": self.period,
            "period_id": period_id(self.tenant_id, self.pool, self.period_key),
            "date": self.period_date,
            "period_name": self.period_name,
            "latest_period_id": latest,
            "starts_at": rfc3339(self.starts_at),
            "ends_at": rfc3339(self.ends_at),
            "decision": "rejected" if self.reason else "accepted",
            "status": self.status,
            "serve_by_period": self.serve_by_period,
            "serve_by": rfc3339(self.serve_by),
            "served_in_period": self.served_in_period,
            "reason": self.reason,
            "quota": self.quota,
            "uses": self._shown_uses(),
            "hold_expires_at": rfc3339(expiry),
            "created_at": rfc3339(self.created_at),
            "overbooked": bool(self.overbooked),
        }
        return Document(shown)

    def line(self) -> dict[str, Any]:
        """A `BookingBrief`, without the cost of a model: a report can have 100,000."""
        line: dict[str, Any] = {
            "id": self.id,
            "class": self.class_name,
            "reference": self.reference,
            "size": self.size,
        }
        if self.value:
            line["value"] = _product(self.value, 1)
        if self.zone:
            line["zone"] = self.zone
        if self.moved_from:
            line["moved_from"] = orjson.loads(self.moved_from)
        return line

    def _shown_uses(self) -> dict[str, int | float]:
        uses = orjson.loads(self.uses) if self.uses else {}
        return {unit: _product(amount, 1) for unit, amount in uses.items()}

    def as_it_arrived(self) -> "Booking":
        """True only until it is amended."""
        first: Status = "rejected" if self.reason else "held" if self.hold_expires_at else "booked"
        if self.reason and self.offer_seconds:
            first = "waitlisted"
        return self._replace(status=first, served_in_period=None)

    def arrival_event(self) -> "Event":
        """Until it is amended, a booking's row doubles as this event, which saves a write."""
        first = self.as_it_arrived()
        return Event(
            self.seq, f"booking.{first.status}", self.created_at, first, self.actor, self.id
        )


class Event(NamedTuple):
    seq: int
    type: str
    at: Instant
    data: Answer
    actor: Actor | None = None
    booking_id: str | None = None
    amends: int | None = None  # the number of a closed period, whose dispatch list it corrects


class Report(NamedTuple):
    """A closed period. While it was the open one, sequence numbers ran from first to last."""

    period: int
    first_seq: int
    last_seq: int
    closed_at: Instant
    summary: ReportSummary
    lists: Lists  # the last of them, after any parts
    floor: Fraction | None  # exactly; the summary has it rounded down


class ReportPart(NamedTuple):
    period: int
    through_seq: int
    lists: Lists


class ClearedLine(NamedTuple):
    """What clearing a date does to one booking. They are taken in the order of the first fields."""

    clearing: int
    turn: int  # lower for a dearer booking
    seq: int
    booking_id: str
    seat: str  # the key of the period where it sat
    created_at: Instant
    outcome: Cleared | None = None  # until its turn comes
    shown: str | None = None  # as JSON


class Version(NamedTuple):
    version: int
    key_id: str
    from_period: int
    effective: str
    forced: bool
    created_at: Instant
    terms: Terms


Record = Report | ReportPart | Version | ClearedLine


@lru_cache(maxsize=1024)
def _product(amount: str, times: int) -> int | float:
    return json_number(float(Decimal(amount) * times))


def new_booking_id(now: Instant) -> str:
    """Unguessable, yet led by the time, so that the index on it grows at one end."""
    try:
        secret = _secrets.pop()
    except IndexError:
        digits = os.urandom(_SECRET_LENGTH * 512).hex()
        secret, *spare = (
            digits[start : start + _SECRET_LENGTH]
            for start in range(0, len(digits), _SECRET_LENGTH)
        )
        _secrets.extend(spare)
    return f"{now:011x}{secret}"
