"""One date's own capacity, or its closure."""

from typing import Annotated

from fastapi import APIRouter, Path, Query

from polyra.api.access import Admin, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import problems
from polyra.api.parameters import PoolPath
from polyra.booking.commands import SetDate
from polyra.booking.pool_views import changed_date_view
from polyra.calendar.timetable import DateRule
from polyra.schemas.dates import ChangedDate, DateChange, DatePage, LocalDate
from polyra.schemas.paging import MAX_PAGE, AfterText, Limit
from polyra.storage.pool_reads import read_dates

router = APIRouter(prefix="/admin/pools/{pool}/dates", tags=["Pools"], route_class=CheckedRoute)

DatePath = Annotated[LocalDate, Path(alias="date", description="In the schedule's time zone.")]
_CHANGE_ERRORS = problems("pool_not_found", "pool_archived", "capacity_below_promises")


@router.put("/{date}", responses=_CHANGE_ERRORS)
async def put_date(context: Admin, pool: PoolPath, day: DatePath, body: DateChange) -> ChangedDate:
    """Give one date its own capacity, or close it. It applies at once, and outlives a PUT."""
    rule = DateRule(body.capacity, body.capacities, body.closed)
    return await _set(context, pool, SetDate(day, rule, body.force))


@router.delete("/{date}", responses=_CHANGE_ERRORS)
async def delete_date(
    context: Admin,
    pool: PoolPath,
    day: DatePath,
    force: Annotated[bool, Query(description="Although promises no longer fit.")] = False,
) -> ChangedDate:
    """Let a date follow the schedule again."""
    return await _set(context, pool, SetDate(day, None, force))


@router.get("", responses=problems("pool_not_found"))
async def list_dates(
    context: Viewer, pool: PoolPath, after: AfterText = "", limit: Limit = MAX_PAGE
) -> DatePage:
    """The dates that have a capacity of their own or are closed, earliest first."""
    return await context.read(lambda reader: read_dates(reader, pool, after, limit))


async def _set(context: Context, pool: str, command: SetDate) -> ChangedDate:
    changes = await context.submit(pool, command)
    return await context.read_after_writing(
        lambda reader: changed_date_view(reader.board(pool), command.day, changes)
    )
