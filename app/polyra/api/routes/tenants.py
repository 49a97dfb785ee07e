"""Tenants and keys."""

from fastapi import APIRouter, Response

from polyra.api.access import Admin, Operator, Viewer
from polyra.api.checked_route import CheckedRoute
from polyra.api.error_codes import problems
from polyra.api.parameters import IdPath
from polyra.schemas.paging import AfterText, Limit
from polyra.schemas.tenants import (
    Identity,
    KeyPage,
    KeyRequest,
    NewKey,
    NewTenant,
    TenantPage,
    TenantRequest,
)
from polyra.storage import tenants

router = APIRouter(prefix="/admin", tags=["Tenants and keys"], route_class=CheckedRoute)


@router.post("/tenants", status_code=201)
async def create_tenant(context: Operator, body: TenantRequest) -> NewTenant:
    """Create a tenant, with its first admin key."""
    return await context.run(
        lambda database: tenants.create_tenant(database, body.name), writes=True
    )


@router.get("/tenants")
async def list_tenants(context: Operator, after: AfterText = "", limit: Limit = 100) -> TenantPage:
    """Every tenant."""
    return await context.run(lambda database: tenants.list_tenants(database, after, limit))


@router.get("/me")
async def get_identity(context: Viewer) -> Identity:
    """Whose key or session this is."""
    return await context.read(lambda reader: tenants.identity_of(reader.connection, context.caller))


@router.post("/keys", status_code=201)
async def create_key(context: Admin, body: KeyRequest) -> NewKey:
    """Make a key. Only its hash is stored, so this is the one time that it is shown."""
    return await context.run(
        lambda database: tenants.create_key(
            database, context.tenant_id, body.role, body.label, body.pools
        ),
        writes=True,
    )


@router.get("/keys")
async def list_keys(context: Admin, after: AfterText = "", limit: Limit = 100) -> KeyPage:
    """The tenant's keys, revoked ones included."""
    return await context.run(
        lambda database: tenants.list_keys(database, context.tenant_id, after, limit)
    )


@router.delete(
    "/keys/{id}",
    status_code=204,
    response_class=Response,
    responses=problems("key_not_found", "last_admin_key"),
)
async def revoke_key(context: Admin, key_id: IdPath) -> None:
    """Revoke a key. It is dead on every replica within 5 seconds."""
    await context.run(
        lambda database: tenants.revoke_key(database, context.tenant_id, key_id), writes=True
    )
    context.service.keyring.forget(key_id)
