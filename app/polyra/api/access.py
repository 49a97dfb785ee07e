"""The dependencies that say who may call a route. Every route has exactly one."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from starlette.types import Scope

from polyra.api import cookies
from polyra.api.context import Context, Service
from polyra.api.keyring import Access, require
from polyra.storage.tenants import Caller

_NOBODY = Caller("", "", "public")
# Any other route for admins that names no pool acts on the whole tenant.
_TOUCH_NOTHING = ("/admin/plans",)


@dataclass(frozen=True)
class Needs:
    access: Access

    async def __call__(self, request: Request) -> Context:
        return await authorize(request.scope, request.headers.get("authorization", ""), self.access)


async def authorize(scope: Scope, authorization: str, access: Access) -> Context:
    service: Service = scope["app"].state.service
    if access == "public":
        return Context(service, _NOBODY)
    if authorization or not (token := _session_token(scope)):
        caller = await service.keyring.holder_of_key(authorization)
    else:
        caller = await service.keyring.holder_of_session(token)
    require(caller, access)
    scope["polyra.tenant"] = caller.tenant_id  # for the access log
    context = Context(service, caller)
    if caller.pools is not None:
        if pool := scope.get("path_params", {}).get("pool"):
            context.enter(pool)
        elif access == "admin" and scope["route"].path not in _TOUCH_NOTHING:
            context.require_every_pool()
    return context


def _session_token(scope: Scope) -> str | None:
    request = Request(scope)
    if token := request.cookies.get(cookies.SESSION):
        cookies.refuse_other_sites(request)
        scope["polyra.private"] = True  # caches know to skip an Authorization, but not a cookie
    return token


Anyone = Annotated[Context, Depends(Needs("public"))]
AnyRole = Annotated[Context, Depends(Needs("any_role"))]
Viewer = Annotated[Context, Depends(Needs("viewer"))]
Checkout = Annotated[Context, Depends(Needs("booking"))]
Dispatcher = Annotated[Context, Depends(Needs("dispatch"))]
Admin = Annotated[Context, Depends(Needs("admin"))]
Operator = Annotated[Context, Depends(Needs("operator"))]
