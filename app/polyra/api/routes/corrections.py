"""What staff call when the day does not go to plan."""

import asyncio

from fastapi import APIRouter

from polyra.api.access import Dispatcher
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.api.parameters import PeriodPath
from polyra.booking.commands import Arrive, Change, Correct
from polyra.booking.preview import preview
from polyra.booking.step import booking_not_found
from polyra.errors import Problem
from polyra.schemas.bookings import Booking, ChangeRequest
from polyra.schemas.corrections import (
    CancelServedRequest,
    Corrected,
    MoveServedRequest,
    Preview,
    PreviewRequest,
    Uncorrected,
)
from polyra.storage.booking_reads import dearest_first
from polyra.storage.database import outcome_unknown
from polyra.storage.reader import Reader
from polyra.storage.report_reads import require_closed

router = APIRouter(tags=["Dispatch"], route_class=CheckedRoute)

_IN_LINE_AT_ONCE = 25  # so that the pool's customers get a turn between them
_ERRORS = ("pool_not_found", "report_not_found", "already_served")
_PREVIEW_ERRORS = problems(
    *("pool_not_found", "pool_archived", "unknown_class", "unknown_period", "size_too_large"),
    *("period_closed", "booking_not_found", "not_accepted", "hold_expired", "booking_cancelled"),
    *("already_served", "unknown_zone", "unknown_unit", "missing_amount"),
)


@router.post(
    "/service-phase/{period}/move",
    responses=problems(*_ERRORS, "unknown_period", "pool_archived", "missing_amount"),
)
async def move_served(
    context: Dispatcher, period: PeriodPath, body: MoveServedRequest
) -> Corrected:
    """Move some of a closed period's bookings, each as a change with `override` would."""
    wanted = ChangeRequest.model_validate({"period_id": body.period_id, "override": True})
    return await _correct(context, period, body, wanted)


@router.post("/service-phase/{period}/cancel", responses=problems(*_ERRORS))
async def cancel_served(
    context: Dispatcher, period: PeriodPath, body: CancelServedRequest
) -> Corrected:
    """Cancel some of a closed period's bookings. Sending it again does nothing more."""
    return await _correct(context, period, body, None)


@router.post("/arrivals/preview", responses=_PREVIEW_ERRORS, openapi_extra=STORES_NOTHING)
async def preview_arrival(context: Dispatcher, body: PreviewRequest) -> Preview:
    """Whether an order or a change would fit now, and the floors that it would move."""

    def ask(reader: Reader) -> Preview:
        board = reader.board(body.pool)
        if body.change is None:
            return preview(board, [Arrive(body.arrival)] if body.arrival else [])
        ids = dearest_first(reader, body.pool, body.ids or [])
        if len(ids) < len({*(body.ids or ())}):
            raise booking_not_found()
        return preview(board, [Change(each, body.change) for each in ids])

    return await context.read(ask)


async def _correct(
    context: Context, period: int, body: CancelServedRequest, wanted: ChangeRequest | None
) -> Corrected:
    def find(reader: Reader) -> list[str]:
        require_closed(pool := reader.settled_pool(body.pool), period)
        if wanted:
            pool.key_of(wanted.period_id)  # refuses an id that is not this pool's
        return dearest_first(reader, body.pool, body.ids)

    ids = await context.read(find)
    done: list[Booking] = []
    reasons = dict.fromkeys(body.ids, "not_on_list")
    for start in range(0, len(ids), _IN_LINE_AT_ONCE):
        some = ids[start : start + _IN_LINE_AT_ONCE]
        steps = (context.submit(body.pool, Correct(each, period, wanted)) for each in some)
        outcomes = await asyncio.gather(*steps, return_exceptions=True)
        for each, outcome in zip(some, outcomes, strict=True):
            if isinstance(outcome, Problem) and outcome.code == "no_room":
                reasons[each] = outcome.extra["reason"]
            elif isinstance(outcome, BaseException):
                raise _after(len(done), outcome)
            elif outcome:
                done.append(outcome.view())
                del reasons[each]
    left = [Uncorrected(id=each, reason=reason) for each, reason in reasons.items()]
    return Corrected(done=done, left=left)


def _after(done: int, failure: BaseException) -> BaseException:
    """Once some are stored, no answer may say that nothing was."""
    return outcome_unknown() if done else failure
