"""What a checkout shows before it books."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from polyra.api.access import AnyRole
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import problems
from polyra.api.responses import json_response
from polyra.schemas.periods import Availability, AvailabilityQuery, PeriodPage, PeriodQuery

router = APIRouter(tags=["Booking"], route_class=CheckedRoute)

_POOL_ERRORS = ("pool_not_found", "pool_archived", "unknown_zone", "unknown_unit")


@router.get("/periods", response_model=PeriodPage, responses=problems(*_POOL_ERRORS))
async def list_periods(context: AnyRole, query: Annotated[PeriodQuery, Query()]) -> Response:
    """The periods that can be booked, and for each class whether an order would be accepted now.

    With `from` or `to`, all the periods of those dates: ended, closed and too far ahead too.
    """
    return json_response(await context.ask(query))


@router.get(
    "/availability",
    response_model=Availability,
    responses=problems(*_POOL_ERRORS, "unknown_period"),
)
async def get_availability(
    context: AnyRole, query: Annotated[AvailabilityQuery, Query()]
) -> Response:
    """How many of each class would be accepted now, one place each. Asking changes nothing."""
    return json_response(await context.ask(query))
