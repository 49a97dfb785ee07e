"""The dependencies that say which key a route needs. Every route has exactly one."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from starlette.types import Scope

from polyra.api.context import Context, Service
from polyra.api.keyring import Access
from polyra.storage.tenants import Caller

_NOBODY = Caller("", "", "public")


@dataclass(frozen=True)
class Needs:
    access: Access

    async def __call__(self, request: Request) -> Context:
        return await authorize(request.scope, request.headers.get("authorization", ""), self.access)


async def authorize(scope: Scope, authorization: str, access: Access) -> Context:
    service: Service = scope["app"].state.service
    keyring = service.keyring
    caller = _NOBODY if access == "public" else await keyring.authorize(authorization, access)
    scope["polyra.tenant"] = caller.tenant_id  # for the access log
    return Context(service, caller)


Anyone = Annotated[Context, Depends(Needs("public"))]
AnyRole = Annotated[Context, Depends(Needs("any_role"))]
Viewer = Annotated[Context, Depends(Needs("viewer"))]
Checkout = Annotated[Context, Depends(Needs("booking"))]
Dispatcher = Annotated[Context, Depends(Needs("dispatch"))]
Admin = Annotated[Context, Depends(Needs("admin"))]
Operator = Annotated[Context, Depends(Needs("operator"))]
