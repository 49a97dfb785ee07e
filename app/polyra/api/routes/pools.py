"""Pools and their plans."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import AwareDatetime, BeforeValidator

from polyra.api.access import Admin, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.conditions import Preconditions, etag
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.api.parameters import Force, PoolPath
from polyra.booking.change_preview import preview
from polyra.booking.commands import Archive, Configure, Withdraw
from polyra.booking.pool_views import pool_view
from polyra.calendar.instants import instant_of
from polyra.policies import make_terms
from polyra.policies.preview import preview as plan_of
from polyra.schemas.changes import ChangePreview
from polyra.schemas.config import PlanRequest, PoolChange
from polyra.schemas.paging import AfterNumber, AfterText, Limit
from polyra.schemas.periods import Calendar
from polyra.schemas.pools import Plan, Pool, PoolPage, VersionPage
from polyra.storage.pool_reads import read_cutoffs, read_pools, read_versions

router = APIRouter(prefix="/admin", tags=["Pools"], route_class=CheckedRoute)

_NO_POOL = problems("pool_not_found")
_UNMET = ("version_conflict", "pool_exists")
_NEEDS_FORCE = ("capacity_below_promises", "periods_have_bookings")
_UNSOLVED = ("guarantee_unreachable", "solver_unavailable")
_NO_CHANGE = ("pool_not_found", "pool_archived", "nothing_pending")


def _query_time(text: str) -> datetime:
    try:
        # A plus that nobody percent-encoded arrives as a space.
        moment = datetime.fromisoformat(text.upper().replace(" ", "+"))
        if moment.tzinfo and 2000 <= moment.year <= 2999:
            return moment
    except ValueError:
        pass
    raise ValueError("give a time with an offset, from 2000 to 2999, such as 2026-03-07T00:00:00Z")


Time = Annotated[AwareDatetime, BeforeValidator(_query_time)]


@router.put(
    "/pools/{pool}",
    responses={
        201: {"model": Pool},
        **problems(*_NEEDS_FORCE, *_UNSOLVED, *_UNMET),
    },
)
async def put_pool(
    context: Admin, pool: PoolPath, body: PoolChange, conditions: Preconditions, response: Response
) -> Pool:
    """Create a pool, or change it now, from the next period or from a date.

    No promise is ever touched."""
    command = Configure(
        await context.service.planner.run(context.tenant_id, make_terms, body),
        context.caller.key_id,
        now=body.effective == "now",
        force=body.force,
        from_date=body.from_date,
        **conditions._asdict(),
    )
    done, is_new = await context.submit(pool, command)
    view = await context.read_after_writing(lambda reader: pool_view(reader.board(pool), done))
    response.status_code = 201 if is_new else 200
    response.headers.update(etag(view.version))
    return view


@router.get("/pools/{pool}", responses=_NO_POOL)
async def get_pool(context: Viewer, pool: PoolPath, response: Response) -> Pool:
    """A pool's configuration, plan, pending change and open period."""
    view = await context.read(lambda reader: pool_view(reader.board(pool)))
    response.headers.update(etag(view.version))
    return view


@router.delete(
    "/pools/{pool}",
    status_code=204,
    response_class=Response,
    responses=problems("pool_not_found", "pool_not_empty", *_UNMET),
)
async def archive_pool(context: Admin, pool: PoolPath, conditions: Preconditions) -> None:
    """Archive a pool in which nobody waits. Its history stays readable, and a PUT reopens it."""
    await context.submit(pool, Archive(context.caller.key_id, **conditions._asdict()))


@router.post(
    "/pools/{pool}/preview",
    responses=problems("pool_not_found", *_UNSOLVED),
    openapi_extra=STORES_NOTHING,
)
async def preview_change(context: Admin, pool: PoolPath, body: PoolChange) -> ChangePreview:
    """Which periods and customers a PUT of this body would touch. Stores nothing."""
    terms = await context.service.planner.run(context.tenant_id, make_terms, body)
    command = Configure(terms, "", body.effective == "now", force=True, from_date=body.from_date)
    return await context.read(
        lambda reader: preview(reader.board(pool), lambda draft: command.apply(draft)[0])
    )


@router.delete("/pools/{pool}/pending", responses=problems(*_NO_CHANGE, *_NEEDS_FORCE, *_UNMET))
async def withdraw_pending(
    context: Admin,
    pool: PoolPath,
    conditions: Preconditions,
    response: Response,
    force: Force = False,
) -> Pool:
    """Withdraw the pending change. Bookings that were made under it keep their price."""
    done = await context.submit(
        pool, Withdraw(context.caller.key_id, force, **conditions._asdict())
    )
    view = await context.read_after_writing(lambda reader: pool_view(reader.board(pool), done))
    response.headers.update(etag(view.version))
    return view


@router.post(
    "/pools/{pool}/pending/preview", responses=problems(*_NO_CHANGE), openapi_extra=STORES_NOTHING
)
async def preview_withdrawal(context: Admin, pool: PoolPath) -> ChangePreview:
    """Which periods and customers withdrawing the pending change would touch. Stores nothing."""
    command = Withdraw("", force=True)
    return await context.read(lambda reader: preview(reader.board(pool), command.apply))


@router.get("/pools")
async def list_pools(
    context: Viewer, archived: bool = False, after: AfterText = "", limit: Limit = 100
) -> PoolPage:
    """The pools in use, or the archived ones, by name."""
    return await context.read(lambda reader: read_pools(reader, archived, after, limit))


@router.get("/pools/{pool}/versions", responses=_NO_POOL)
async def list_versions(
    context: Viewer, pool: PoolPath, after: AfterNumber = 0, limit: Limit = 100
) -> VersionPage:
    """Every configuration that a pool has been given, oldest first, with the key that gave it."""
    return await context.read(lambda reader: read_versions(reader, pool, after, limit))


@router.get("/pools/{pool}/calendar", responses=_NO_POOL)
async def get_calendar(
    context: Viewer,
    pool: PoolPath,
    start: Annotated[Time | None, Query(alias="from", description="Default: now.")] = None,
    end: Annotated[Time | None, Query(alias="to", description="Default: a week on.")] = None,
) -> Calendar:
    """The periods with from < closes_at ≤ to."""
    span = instant_of(start) if start else None, instant_of(end) if end else None
    return await context.read(lambda reader: read_cutoffs(reader, pool, *span))


@router.post(
    "/plans",
    responses=problems(*_UNSOLVED),
    openapi_extra=STORES_NOTHING,
)
async def preview_plan(context: Admin, body: PlanRequest) -> Plan:
    """The limits and the guarantee that a configuration would get. Stores nothing."""
    return Plan(**await context.service.planner.run(context.tenant_id, plan_of, body))
