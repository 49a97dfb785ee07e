"""HEAD wherever there is GET, and the methods that a 405 must list."""

from fastapi import Request
from starlette.routing import Match
from starlette.types import ASGIApp, Receive, Scope, Send

_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


class HeadAsGet:
    """Routes see a GET. The server still sees a HEAD, so it drops the body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self._app(scope, receive, send)
        as_get = {**scope, "method": "GET"}
        try:
            return await self._app(as_get, receive, send)
        finally:
            scope.update(as_get, method="HEAD")  # the access log wants the route that was found


def allowed_methods(request: Request) -> list[str]:
    """FastAPI lists only those of the first route with this path."""

    def has_route(method: str) -> bool:
        scope = {**request.scope, "method": method}
        return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)

    allowed = [method for method in _METHODS if has_route(method)]
    if request.method in allowed:  # a folder of files, which matches any method
        allowed = ["GET"]
    return ["GET", "HEAD", *allowed[1:]] if "GET" in allowed else allowed
