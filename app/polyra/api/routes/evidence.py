"""What a pool's own history says: what it earned, and what would earn more."""

from typing import Annotated

from fastapi import APIRouter, Query

from polyra.api.access import Admin, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import STORES_NOTHING, problems
from polyra.api.evidence_jobs import compare_earnings, tune_pool
from polyra.api.parameters import PoolPath
from polyra.schemas.dates import DateRange
from polyra.schemas.earnings import Earnings
from polyra.schemas.tuning import TuneRequest, Tuning

router = APIRouter(prefix="/admin", tags=["Evidence"], route_class=CheckedRoute)


@router.get("/pools/{pool}/earnings", responses=problems("pool_not_found", "solver_unavailable"))
async def get_earnings(
    context: Viewer, pool: PoolPath, dates: Annotated[DateRange, Query()]
) -> Earnings:
    """What closed periods earned, by day, beside first come and hindsight on the same requests.

    With no `from` or `to`, all the days that are kept.
    """
    await context.read(lambda reader: reader.settled_pool(pool))
    service, tenant_id = context.service, context.tenant_id
    place = service.store.database.url, tenant_id, pool
    return await service.comparer.run(tenant_id, compare_earnings, place, dates.first, dates.last)


@router.post(
    "/pools/{pool}/tune",
    responses=problems(
        "pool_not_found",
        "history_not_found",
        "not_enough_history",
        "guarantee_unreachable",
        "solver_unavailable",
    ),
    openapi_extra=STORES_NOTHING,
)
async def propose_limits(context: Admin, pool: PoolPath, body: TuneRequest) -> Tuning:
    """The policy and setting that would have earned most on the pool's history. Applies nothing."""
    await context.read(lambda reader: reader.settled_pool(pool))
    service, tenant_id = context.service, context.tenant_id
    place = service.store.database.url, tenant_id, pool
    return await service.tuner.run(tenant_id, tune_pool, place, body)
