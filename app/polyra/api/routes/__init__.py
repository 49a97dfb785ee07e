"""Every route, in the order in which /docs shows them."""

from polyra.api.checked_route import CheckedRoute
from polyra.api.routes import (
    arrivals,
    clearing,
    corrections,
    dates,
    dispatch,
    evidence,
    forecast,
    history,
    imports,
    operations,
    people,
    periods,
    pools,
    sessions,
    tenants,
    webhooks,
)

ROUTERS = [
    periods.router,
    arrivals.router,
    imports.router,
    dispatch.router,
    corrections.router,
    pools.router,
    dates.router,
    clearing.router,
    history.router,
    forecast.router,
    evidence.router,
    webhooks.router,
    tenants.router,
    people.router,
    sessions.router,
    operations.router,
]
ROUTES = {
    route.name: route
    for router in ROUTERS
    for route in router.routes
    if isinstance(route, CheckedRoute)
}
