"""Give each request an id, a log line and a latency sample, and turn a bug into a problem."""

import logging
import os
import time
from functools import cache
from itertools import count

from prometheus_client import Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from polyra.api.problems import problem_response
from polyra.errors import internal_error
from polyra.runtime import json_logs, metrics

_METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"))

log = logging.getLogger(__name__)


class Observe:
    """Logs name the route, never the path, query or headers, where a user might put a key."""

    def __init__(self, app: ASGIApp, access_log: bool) -> None:
        self._app = app
        self._access_log = json_logs.AccessLog() if access_log else None
        self._process, self._numbers = os.urandom(6).hex(), count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.perf_counter(), 0
        request_id = f"{self._process}-{next(self._numbers):x}"
        json_logs.request_id.set(request_id)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
                if "polyra.private" in scope:
                    message["headers"].append((b"cache-control", b"no-store"))
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception:
            log.exception("a request failed")
            if not status:
                await problem_response(internal_error())(scope, receive, send_with_id)

        seconds = time.perf_counter() - started
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        if latency := _latency(method, route, status // 100):
            latency.observe(seconds)
        if self._access_log:
            self._access_log.add(
                request_id=request_id,
                method=method,
                route=route,
                status=status,
                ms=round(seconds * 1000, 1),
                tenant=scope.get("polyra.tenant") or None,
            )
        return None


@cache
def _latency(method: str, route: str, status_class: int) -> Histogram | None:
    """Workers share metrics through files. Raising here would close the client's connection."""
    try:
        return metrics.LATENCY.labels(method, route, f"{status_class}xx")
    except (OSError, IndexError):  # the second, once its file has failed to grow
        log.error("no room for a metric of %s %s; free some disk, and restart", method, route)
        return None
