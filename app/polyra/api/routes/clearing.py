"""Emptying a date."""

import orjson
from fastapi import APIRouter, Response

from polyra.api.access import Dispatcher
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import problems
from polyra.api.idempotency import IdempotencyKey, once
from polyra.api.parameters import PoolPath
from polyra.api.responses import json_response
from polyra.api.routes.dates import DatePath
from polyra.booking.clearing import ClearDate
from polyra.schemas.clearing import ClearedDate, DateCancellation, DateMove
from polyra.storage.booking_reads import read_cleared

router = APIRouter(prefix="/admin/pools/{pool}/dates", tags=["Dispatch"], route_class=CheckedRoute)

_ERRORS = problems("pool_not_found", "pool_archived", "unknown_period")


@router.post("/{date}/move", response_model=ClearedDate, responses=_ERRORS)
async def move_date(
    context: Dispatcher, pool: PoolPath, day: DatePath, body: DateMove, key: IdempotencyKey = None
) -> Response:
    """Move everyone who would now be served on this date, unless another keeps their promise."""
    return await _clear(context, pool, ClearDate(day, body.to, body.override, body.period_id), key)


@router.post("/{date}/cancel", response_model=ClearedDate, responses=_ERRORS)
async def cancel_date(
    context: Dispatcher,
    pool: PoolPath,
    day: DatePath,
    body: DateCancellation | None = None,
    key: IdempotencyKey = None,
) -> Response:
    """Cancel everyone who would now be served on this date, unless another keeps their promise."""
    command = ClearDate(day, period_id=body.period_id if body else None)
    return await _clear(context, pool, command, key)


async def _clear(context: Context, pool: str, command: ClearDate, key: str | None) -> Response:
    repeat = once(key, pool, "clear", command.day, command.to, command.override, command.period_id)
    started = await context.submit_once(pool, command, repeat)
    number = orjson.loads(started.body)["clearing"]
    lists = await context.read_after_writing(lambda reader: read_cleared(reader, pool, number))
    replayed = started.headers.get("Idempotency-Replayed")
    return json_response(lists, headers={"Idempotency-Replayed": replayed} if replayed else None)
