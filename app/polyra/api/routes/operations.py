"""What a load balancer and Prometheus call."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import PlainTextResponse

from polyra.api.access import Anyone, Needs
from polyra.api.checked_route import CheckedRoute
from polyra.api.context import Context, Service
from polyra.api.error_codes import problems
from polyra.errors import Problem
from polyra.runtime import metrics
from polyra.schemas.operations import Health
from polyra.storage.tenants import OPERATOR

router = APIRouter(tags=["Operations"], route_class=CheckedRoute)


class _NeedsEvenInAnOutage(Needs):
    """Metrics matter most when the database, which holds the operator's key, is down."""

    async def __call__(self, request: Request) -> Context:
        try:
            return await super().__call__(request)
        except Problem as problem:
            service: Service = request.app.state.service
            known = service.keyring.was_the_operators(request.headers.get("authorization", ""))
            if known and problem.code == "database_unavailable":
                return Context(service, OPERATOR)
            raise


@router.get("/healthz")
async def get_health(_: Anyone) -> Health:
    """The process is alive. The database is not asked."""
    return Health(status="ok")


@router.get("/readyz", responses=problems("too_many_requests", "database_unavailable"))
async def get_readiness(context: Anyone) -> Health:
    """The database commits a write, and any synchronous standby confirms it."""
    await context.service.readiness.check()
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse, responses=problems("metrics_unavailable"))
async def get_metrics(_: Annotated[Context, Depends(_NeedsEvenInAnOutage("operator"))]) -> Response:
    """Prometheus metrics."""
    return Response(metrics.exposition(), media_type="text/plain; version=0.0.4")
