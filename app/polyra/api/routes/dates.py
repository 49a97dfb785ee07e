"""One date's own capacity, or its closure."""

from typing import Annotated

from fastapi import APIRouter, Path

from polyra.api.access import Admin, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.api.parameters import Force, PoolPath
from polyra.booking.change_preview import preview
from polyra.booking.commands import SetDate
from polyra.booking.pool_views import changed_date_view
from polyra.calendar.timetable import USUAL, DateRule
from polyra.schemas.changes import ChangePreview
from polyra.schemas.dates import ChangedDate, DateChange, DatePage, DateSettings, LocalDate
from polyra.schemas.paging import MAX_PAGE, AfterText, Limit
from polyra.schemas.quotas import spelled
from polyra.storage.pool_reads import read_dates

router = APIRouter(prefix="/admin/pools/{pool}/dates", tags=["Pools"], route_class=CheckedRoute)

DatePath = Annotated[LocalDate, Path(alias="date", description="In the schedule's time zone.")]
_NO_POOL = ("pool_not_found", "pool_archived")
_CHANGE_ERRORS = problems(*_NO_POOL, "capacity_below_promises", "periods_have_bookings")


@router.put("/{date}", responses=_CHANGE_ERRORS)
async def put_date(context: Admin, pool: PoolPath, day: DatePath, body: DateChange) -> ChangedDate:
    """Replace one date's capacity, closure and `like`. It applies at once, and outlives a PUT."""
    return await _set(context, pool, SetDate(day, _rule(body), body.force))


@router.post("/{date}/preview", responses=problems(*_NO_POOL), openapi_extra=STORES_NOTHING)
async def preview_date(
    context: Admin, pool: PoolPath, day: DatePath, body: DateSettings
) -> ChangePreview:
    """Which periods and customers a PUT of this body, or with `{}` a DELETE, would touch."""
    command = SetDate(day, _rule(body), force=True)
    return await context.read(lambda reader: preview(reader.board(pool), command.apply))


@router.delete("/{date}", responses=_CHANGE_ERRORS)
async def delete_date(
    context: Admin, pool: PoolPath, day: DatePath, force: Force = False
) -> ChangedDate:
    """Let a date follow the schedule again."""
    return await _set(context, pool, SetDate(day, None, force))


@router.get("", responses=problems("pool_not_found"))
async def list_dates(
    context: Viewer, pool: PoolPath, after: AfterText = "", limit: Limit = MAX_PAGE
) -> DatePage:
    """The dates that have a capacity of their own or are closed, earliest first."""
    return await context.read(lambda reader: read_dates(reader, pool, after, limit))


def _rule(body: DateSettings) -> DateRule | None:
    quotas = {name.strip(): spelled(amount) for name, amount in (body.quotas or {}).items()}
    rule = DateRule(body.capacity, body.capacities, body.closed, body.like, quotas or None)
    return None if rule == USUAL else rule


async def _set(context: Context, pool: str, command: SetDate) -> ChangedDate:
    done = await context.submit(pool, command)
    return await context.read_after_writing(
        lambda reader: changed_date_view(reader.board(pool), command.day, done)
    )
