"""What a checkout calls."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from polyra.api.access import AnyRole, Checkout, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import problems
from polyra.api.idempotency import IdempotencyKey, added_fields, once, order_of
from polyra.api.parameters import IdPath
from polyra.booking.commands import Amend, Arrive, ArriveMany, Cancel, Change, Confirm, Extend
from polyra.schemas.bookings import (
    ArrivalRequest,
    Batch,
    BatchRequest,
    Booking,
    BookingPage,
    BookingQuery,
    CancelRequest,
    ChangeRequest,
    ExtendRequest,
    Overrulable,
)
from polyra.storage.booking_reads import read_booking, search_bookings, stored_booking

router = APIRouter(tags=["Booking"], route_class=CheckedRoute)

_ORDER_ERRORS = ("unknown_zone", "unknown_unit", "missing_amount")
_ARRIVAL_ERRORS = problems(
    *_ORDER_ERRORS,
    "pool_not_found",
    "pool_archived",
    "unknown_class",
    "unknown_period",
    "size_too_large",
    "period_closed",
)
_AMEND_ERRORS = ("booking_not_found", "not_accepted")
_LIVE_ERRORS = (*_AMEND_ERRORS, "hold_expired", "booking_cancelled", "already_served")


@router.post("/arrivals", status_code=201, response_model=Booking, responses=_ARRIVAL_ERRORS)
async def create_arrival(
    context: Checkout, body: ArrivalRequest, key: IdempotencyKey = None
) -> Response:
    """Accept or reject one customer. A rejection is an answer, not an error: check `decision`."""
    _check_role(context, body)
    repeat = once(key, body.pool, "arrival", order_of(body))
    return await context.submit_once(body.pool, Arrive(body), repeat, 201)


@router.post("/arrivals/batch", status_code=201, response_model=Batch, responses=_ARRIVAL_ERRORS)
async def create_arrivals(
    context: Checkout, body: BatchRequest, key: IdempotencyKey = None
) -> Response:
    """Decide up to 1,000 customers in order. If one line is invalid, none is decided."""
    _check_role(context, *body.arrivals)
    repeat = once(key, body.pool, "batch", [order_of(line) for line in body.arrivals])
    return await context.submit_once(body.pool, ArriveMany(body.arrivals), repeat, 201)


@router.get("/arrivals/{id}", responses=problems("booking_not_found"))
async def get_arrival(context: AnyRole, booking_id: IdPath) -> Booking:
    """One booking, as it stands now."""
    return await context.read(lambda reader: read_booking(reader, booking_id))


@router.post(
    "/arrivals/{id}/confirm",
    response_model=Booking,
    responses=problems(*_AMEND_ERRORS, "hold_expired", "booking_cancelled"),
)
async def confirm_arrival(
    context: Checkout, booking_id: IdPath, key: IdempotencyKey = None
) -> Response:
    """Turn a hold into a booking. Confirming again changes nothing."""
    return await _amend(context, Confirm(booking_id), key, "confirm")


@router.post(
    "/arrivals/{id}/cancel",
    response_model=Booking,
    responses=problems(*_AMEND_ERRORS, "already_served"),
)
async def cancel_arrival(
    context: Checkout,
    booking_id: IdPath,
    body: CancelRequest | None = None,
    key: IdempotencyKey = None,
) -> Response:
    """Give a booking's places back. Cancelling again changes nothing."""
    body = body or CancelRequest()
    if body.override:
        context.require_dispatch("override")
    command = Cancel(booking_id, body.override)
    return await _amend(context, command, key, "cancel", *added_fields(body))


@router.post(
    "/arrivals/{id}/change",
    response_model=Booking,
    responses=problems(
        *_LIVE_ERRORS,
        *_ORDER_ERRORS,
        "no_room",
        "unknown_class",
        "unknown_period",
        "size_too_large",
        "period_closed",
    ),
)
async def change_arrival(
    context: Checkout, booking_id: IdPath, body: ChangeRequest, key: IdempotencyKey = None
) -> Response:
    """Give a booking another period, class, size, zone, amounts or value, or leave it as it is."""
    _check_role(context, body)
    wanted = body.period_id, body.class_name, body.size, *added_fields(body)
    return await _amend(context, Change(booking_id, body), key, "change", *wanted)


@router.post(
    "/arrivals/{id}/extend", response_model=Booking, responses=problems(*_LIVE_ERRORS, "not_held")
)
async def extend_arrival(
    context: Checkout, booking_id: IdPath, body: ExtendRequest, key: IdempotencyKey = None
) -> Response:
    """Let a hold run for this long from now, and at most until the cut-off."""
    command = Extend(booking_id, body.hold_seconds)
    return await _amend(context, command, key, "extend", body.hold_seconds)


@router.get("/arrivals", responses=problems("pool_not_found", "unknown_period"))
async def list_arrivals(context: Viewer, query: Annotated[BookingQuery, Query()]) -> BookingPage:
    """A pool's arrivals, oldest first, rejections included."""
    return await context.read(lambda reader: search_bookings(reader, query))


def _check_role(context: Context, *requests: Overrulable) -> None:
    for request in requests:
        if request.override or request.decided:
            context.require_dispatch("override" if request.override else "decided")


async def _amend(
    context: Context, command: Amend, key: str | None, action: str, *details: object
) -> Response:
    booking_id = command.booking_id
    pool = (await context.read(lambda reader: stored_booking(reader, booking_id))).pool
    return await context.submit_once(pool, command, once(key, pool, action, booking_id, *details))
