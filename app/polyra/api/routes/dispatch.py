"""What a dispatch system calls."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from polyra.api.access import Dispatcher, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.dispatch_csv import dispatch_csv
from polyra.api.error_codes import problems
from polyra.api.parameters import PeriodPath, PoolQuery
from polyra.api.responses import CsvResponse, json_response
from polyra.booking.commands import Close
from polyra.schemas.events import EventPage, EventQuery
from polyra.schemas.paging import AfterNumber, Limit
from polyra.schemas.reports import Report, ReportPage, ServicePhaseRequest
from polyra.storage.event_reads import search_events
from polyra.storage.report_reads import find_period, read_dispatch_list, read_report, read_reports

router = APIRouter(tags=["Dispatch"], route_class=CheckedRoute)

_REPORT_ERRORS = problems("pool_not_found", "report_not_found")


@router.post(
    "/service-phase",
    response_model=Report,
    responses=problems(
        "pool_not_found", "period_not_open", "pool_archived", "unknown_period", "report_not_found"
    ),
)
async def close_period(context: Dispatcher, body: ServicePhaseRequest) -> Response:
    """Close the open period, and get who to serve. A closed period gives its stored report."""
    named, is_closed = await context.read(lambda reader: find_period(reader, body))
    if not is_closed:
        await context.submit(body.pool, Close(named))
    return json_response(await context.read(lambda reader: read_report(reader, body.pool, named)))


@router.get("/service-phase", responses=problems("pool_not_found"))
async def list_reports(
    context: Viewer, pool: PoolQuery = "default", after: AfterNumber = 0, limit: Limit = 100
) -> ReportPage:
    """Closed periods, newest first, without their lists of bookings."""
    return await context.read(lambda reader: read_reports(reader, pool, after, limit))


@router.get("/service-phase/{period}", response_model=Report, responses=_REPORT_ERRORS)
async def get_report(context: Viewer, period: PeriodPath, pool: PoolQuery = "default") -> Response:
    """A closed period's report, as it was first given, and what was `amended` since."""
    return json_response(await context.read(lambda reader: read_report(reader, pool, period)))


@router.get(
    "/service-phase/{period}/dispatch.csv", response_class=CsvResponse, responses=_REPORT_ERRORS
)
async def get_dispatch_csv(
    context: Viewer, period: PeriodPath, pool: PoolQuery = "default"
) -> Response:
    """A closed period's bookings, with corrections made, safe to open in a spreadsheet."""
    content = await context.read(
        lambda reader: dispatch_csv(read_dispatch_list(reader, pool, period))
    )
    headers = {"Content-Disposition": f'attachment; filename="dispatch-period-{period}.csv"'}
    return CsvResponse(content, headers=headers)


@router.get("/events", responses=problems("pool_not_found", "cursor_ahead"))
async def list_events(context: Viewer, query: Annotated[EventQuery, Query()]) -> EventPage:
    """Every change to one pool, in order. Keep `next`, and resume from it: none is skipped."""
    return await context.read(lambda reader: search_events(reader, query))
