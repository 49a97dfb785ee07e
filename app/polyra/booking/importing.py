"""Book orders that were accepted elsewhere, once each however often they are sent."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import ValidationError

from polyra.booking.arrivals import arrive
from polyra.booking.records import Booking
from polyra.booking.step import Command, Draft
from polyra.errors import Problem
from polyra.schemas.bookings import ArrivalLine
from polyra.schemas.fields import explain

ORDERS_IN_A_STEP = 100


class Order(NamedTuple):
    reference: str
    fields: dict[str, Any]  # the rest of its arrival
    lead: float | None = None  # how long before its cut-off it was made
    obstacle: str | None = None  # why it cannot be booked, if that is known already


@dataclass(slots=True)
class Outcome:
    booked: list[Booking] = field(default_factory=list)
    already_accepted: int = 0
    left: list[tuple[str, str]] = field(default_factory=list)  # references, and why


@dataclass(slots=True)
class Import(Command[Outcome]):
    """References are looked up under the pool's lock, so two imports at once double nobody."""

    orders: Sequence[Order]  # with distinct references
    reads_forecast = False  # it follows decisions, and each step outdates the forecast

    @property
    def decisions(self) -> int:
        return len(self.orders)

    def period_ids(self) -> Iterable[str | None]:
        return (each.fields.get("period_id") for each in self.orders)

    def apply(self, draft: Draft) -> Outcome:
        draft.pool.require_open()
        known = draft.rows.accepted_references([each.reference for each in self.orders])
        outcome = Outcome()
        for order in self.orders:
            if order.reference in known:
                outcome.already_accepted += 1
            elif isinstance(booked := order.obstacle or _book(draft, order), str):
                outcome.left.append((order.reference, booked))
            else:
                outcome.booked.append(booked)
        draft.pool.past_edits += len(outcome.booked)
        return outcome


def _book(draft: Draft, order: Order) -> Booking | str:
    """A bad one spoils no other."""
    try:
        fields = order.fields | {"reference": order.reference, "decided": "accepted"}
        with draft.attempt():
            return arrive(draft, ArrivalLine.model_validate(fields), lead=order.lead)
    except ValidationError as error:
        return explain(error.errors()).detail
    except Problem as problem:
        return problem.detail
