"""A shop's orders that are still to come, brought in from its own system."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query

from polyra.api.access import Dispatcher
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import problems
from polyra.api.import_jobs import Destination, orders_to_come
from polyra.api.parameters import PoolPath
from polyra.api.uploads import LOG_BODY, LogBody
from polyra.booking.importing import ORDERS_IN_A_STEP, Import, Outcome
from polyra.booking.step import step
from polyra.schemas.imports import MAX_LEFT_LISTED, Imported, ImportOptions
from polyra.schemas.log_options import MAX_LOG_BYTES
from polyra.storage.reader import Reader

router = APIRouter(tags=["Booking"], route_class=CheckedRoute)


@router.post(
    "/admin/pools/{pool}/import",
    responses=problems(
        "pool_not_found", "pool_archived", "log_too_large", "unreadable_row", "solver_unavailable"
    ),
    openapi_extra=LOG_BODY,
)
async def import_orders(
    context: Dispatcher, pool: PoolPath, options: Annotated[ImportOptions, Query()], body: LogBody
) -> Imported:
    """Book a log's orders that are still to come, as `decided`. It is safe to send again."""
    destination = await context.read(partial(_destination, pool))
    coming = await context.service.uploads.read(
        context.tenant_id, body, orders_to_come, destination, options, MAX_LOG_BYTES
    )
    run = await _rehearsal(context, pool) if options.dry_run else partial(context.submit, pool)
    booked = overbooked = already_accepted = 0
    dates, left = set[str](), list[tuple[str, str]]()
    for start in range(0, len(coming.orders), ORDERS_IN_A_STEP):
        outcome = await run(Import(coming.orders[start : start + ORDERS_IN_A_STEP]))
        booked += len(outcome.booked)
        overbooked += sum(each.overbooked for each in outcome.booked)
        already_accepted += outcome.already_accepted
        dates.update(each.period_date for each in outcome.booked if each.period_date)
        left += outcome.left
    shown = {
        "dry_run": options.dry_run,
        "booked": booked,
        "overbooked": overbooked,
        "from": min(dates, default=None),
        "to": max(dates, default=None),
        "already_accepted": already_accepted,
        "past": coming.past,
        "cancelled": coming.cancelled,
        "skipped_rows": coming.skipped_rows,
        "left_count": len(left),
        "left": [{"reference": each, "reason": why} for each, why in left[:MAX_LEFT_LISTED]],
        "notes": coming.notes,
    }
    return Imported.model_validate(shown)


def _destination(name: str, reader: Reader) -> Destination:
    pool = reader.settled_pool(name)
    pool.require_open()
    config, calendar = pool.upcoming.config, pool.calendar.dumps()
    return Destination(reader.tenant_id, name, config, calendar, pool.open.rank, reader.now)


async def _rehearsal(context: Context, pool: str) -> Callable[[Import], Awaitable[Outcome]]:
    """It takes the same steps on a copy of the pool, and stores none of them."""
    state = await context.read(lambda reader: reader.board(pool).state.copy())

    def rehearse(command: Import, reader: Reader) -> Outcome:
        outcome, changes = step(state, reader.rows(pool), command, reader.now)
        state.apply(changes)
        return outcome

    return lambda command: context.read(partial(rehearse, command))
