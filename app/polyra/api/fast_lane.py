"""The one shortcut: the busiest routes are called directly, with the checks of any other.

FastAPI's router and dependency solver cost more than a decision does. The routes are declared as
usual, and answer the same without this; docs/performance.md has the measurement.
"""

from collections.abc import Awaitable, Callable
from functools import lru_cache, partial
from typing import Any

from fastapi import Response
from pydantic import BaseModel
from starlette.datastructures import QueryParams
from starlette.types import ASGIApp, Receive, Scope, Send

from polyra.api.access import authorize
from polyra.api.body import parse_json, read_body, validated
from polyra.api.problems import problem_response
from polyra.api.routes import ROUTES, arrivals, periods
from polyra.errors import Problem
from polyra.runtime.http_protocol import BODY_IS_HERE
from polyra.schemas.bookings import ArrivalRequest
from polyra.schemas.periods import AvailabilityQuery, PeriodQuery

Headers = dict[bytes, bytes]
Lane = Callable[[Scope, Receive, Headers], Awaitable[Response]]


async def _book(scope: Scope, receive: Receive, headers: Headers) -> Response:
    authorization = _text(headers, b"authorization")
    is_here = BODY_IS_HERE in scope
    context = await authorize(scope, authorization, "booking")
    raw = await read_body(receive, _text(headers, b"content-length"), is_here)
    parsed = parse_json(raw, _text(headers, b"content-type"))
    if not is_here:  # the key may have been revoked meanwhile
        context = await authorize(scope, authorization, "booking")
    key = _text(headers, b"idempotency-key") if b"idempotency-key" in headers else None
    return await arrivals.create_arrival(context, validated(ArrivalRequest, parsed), key)


async def _look(
    endpoint: Callable[..., Awaitable[Response]],
    model: type[BaseModel],
    scope: Scope,
    _: Receive,
    headers: Headers,
) -> Response:
    context = await authorize(scope, _text(headers, b"authorization"), "any_role")
    return await endpoint(context, _query(model, scope["query_string"]))


_LANES: dict[str, Lane] = {
    "create_arrival": _book,
    "get_availability": partial(_look, periods.get_availability, AvailabilityQuery),
    "list_periods": partial(_look, periods.list_periods, PeriodQuery),
}


class FastLane:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._lanes = {
            (method, ROUTES[name].path): (ROUTES[name], lane)
            for name, lane in _LANES.items()
            for method in ROUTES[name].methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "").removeprefix(scope.get("root_path", ""))
        if (found := self._lanes.get((scope.get("method", ""), path))) is None:
            return await self._app(scope, receive, send)
        headers = dict(reversed(scope["headers"]))  # of two with one name, the first counts
        if _is_unusual(scope, headers):
            return await self._app(scope, receive, send)
        scope["route"], lane = found
        try:
            response = await lane(scope, receive, headers)
        except Problem as problem:
            response = problem_response(problem)
        return await response(scope, receive, send)


def _is_unusual(scope: Scope, headers: Headers) -> bool:
    """A POST with a query, or a GET with a body, is left to the ordinary route."""
    if scope["method"] == "POST":
        return bool(scope["query_string"])
    return b"content-length" in headers or b"transfer-encoding" in headers


def _text(headers: Headers, name: bytes) -> str:
    return headers.get(name, b"").decode("latin-1")


@lru_cache(maxsize=512)
def _query(model: type[BaseModel], query_string: bytes) -> Any:
    given = QueryParams(query_string)
    repeated = {"uses": given.getlist("uses")} if "uses" in given else {}
    return validated(model, {**given, **repeated})
