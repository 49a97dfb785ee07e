"""What a period can expect."""

from typing import Annotated

from fastapi import APIRouter, Query

from polyra.api.access import Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import problems
from polyra.api.parameters import PoolPath
from polyra.schemas.forecast import ForecastQuery, PeriodForecast
from polyra.storage.pool_reads import read_forecast

router = APIRouter(prefix="/admin/pools/{pool}", tags=["Evidence"], route_class=CheckedRoute)


@router.get(
    "/forecast",
    responses=problems("pool_not_found", "pool_archived", "unknown_period", "period_closed"),
)
async def get_forecast(
    context: Viewer, pool: PoolPath, query: Annotated[ForecastQuery, Query()]
) -> PeriodForecast:
    """The demand that one period can still expect, and why a class is closed. For any policy."""
    return await context.read(lambda reader: read_forecast(reader, pool, query))
