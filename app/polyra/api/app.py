"""Put the service together."""

import gc
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline

from polyra import __version__, console
from polyra.api.context import Service
from polyra.api.fast_lane import FastLane
from polyra.api.keyring import Keyring
from polyra.api.methods import HeadAsGet
from polyra.api.observe import Observe
from polyra.api.openapi import describe
from polyra.api.passwords import Passwords
from polyra.api.path_prefix import PathPrefix
from polyra.api.problems import handle_errors
from polyra.api.routes import ROUTERS
from polyra.api.solver import Solver
from polyra.api.uploads import Uploads
from polyra.calendar.instants import Instant
from polyra.runtime.children import stop_with_parent
from polyra.runtime.settings import Settings, load_settings
from polyra.storage.database import Database
from polyra.storage.readiness import Readiness
from polyra.storage.store import Store
from polyra.webhooks.courier import Courier

PLANS_IN_LINE = 100
TUNINGS_IN_LINE = 2
# Or FastAPI looks for OpenTelemetry's providers at every request. `Observe` does the measuring.
NO_TELEMETRY: Any = {"tracing": False, "metrics": False, "logs": False}
EARNINGS_IN_LINE = 8

_DESCRIPTION = """
Polyra answers each customer yes or no at once, keeps room for those who pay more, and keeps
every promise. Press **Authorize** and paste a key to try the routes.

A *pool* is one depot, zone or queue; `pool` is `default` unless you say otherwise. Errors are
RFC 9457 problem documents, with a stable `code` and a `detail` that says the fix.
"""


def create_worker() -> FastAPI:
    """The app, in a process of its own."""
    app = create_app()
    calm_the_collector()
    stop_with_parent()
    return app


def calm_the_collector() -> None:
    """Requests that wait for a commit would set it off again and again, to walk all the code."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)


def create_app(
    settings: Settings | None = None,
    clock: Callable[[], Instant] | None = None,
    solver: Solver | None = None,
) -> FastAPI:
    """The database must be migrated. `clock` and a shared `solver` are for tests."""
    chosen = settings or load_settings()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        store = Store(Database(chosen.database_url, chosen.database_timeout, clock), chosen)
        planner, tuner = Solver("plans", PLANS_IN_LINE), Solver("tunings", TUNINGS_IN_LINE)
        comparer = Solver("earnings reports", EARNINGS_IN_LINE)
        keyring = Keyring(store, chosen)
        courier = Courier(store, chosen.webhook_allow_private)
        service = Service(
            chosen,
            store,
            keyring,
            solver or planner,
            solver or tuner,
            solver or comparer,
            courier,
            Readiness(store),
            Uploads(chosen),
            Passwords(),
        )
        await keyring.note_operator_key()
        service.planner.warm_up()
        app.state.service = service
        try:
            yield
        finally:
            await courier.close()
            await store.close()
            planner.close()
            tuner.close()
            comparer.close()

    app: FastAPI = FastAPIOffline(
        redoc_url=None,
        title="Polyra",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redirect_slashes=False,
        telemetry=NO_TELEMETRY,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    for router in ROUTERS:
        app.include_router(router)
    app.router.routes += console.routes()
    app.add_route("/", lambda _: RedirectResponse("console"), include_in_schema=False)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]

    handle_errors(app)
    app.add_middleware(FastLane)
    app.add_middleware(HeadAsGet)
    app.add_middleware(Observe, access_log=chosen.access_log)
    if chosen.path_prefix:
        app.add_middleware(PathPrefix, prefix=chosen.path_prefix)
    if chosen.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=chosen.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
            allow_headers=["Authorization", "Idempotency-Key", "If-Match", "If-None-Match"],
            expose_headers=["ETag", "Idempotency-Replayed", "Retry-After", "X-Request-ID"],
        )
    return app
